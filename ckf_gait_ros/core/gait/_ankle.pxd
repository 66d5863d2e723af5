from libc cimport math

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3

cdef double _FAST_S, _SLOW_S, _BIAS_S, _MAX_BIAS_RAD_S, _SETTLED
cdef double _VELOCITY_NOISE_M_S, _ACCELERATION_SHARE, _GRAVITY_NOISE_M_S2, _RATE_SHARE
cdef double _AT_REST, _NEAR_REST, _CARRYING, _MOVING, _PER_ACCELERATION, _PER_RATE, _G
cdef double _GLIDE_M_S, _LONGEST_GLIDE_S

cdef class AnkleMotion:
    cdef readonly vec3 velocity, vertical, long_axis, tilt_rate
    cdef readonly double speed, spread, settled, quiet_s, jolt
    cdef vec3 _gravity, _sensor_velocity, _bias, _acc, _gyr, _fast, _slow
    cdef double _lever_m, _pvv, _pvg, _pgg, _rest_s, _unrest, _calm_s

    cpdef void update(self, vec3 acc, vec3 gyr, double dt, bint lifted, bint planted, bint alone)
    cdef void _predict(self, vec3 acc, vec3 gyr, double dt)
    cdef void _measure_unrest(self, double dt)
    cdef void _correct(self, double variance)

cdef vec3 _smoothed(vec3 state, vec3 value, double time_constants)
