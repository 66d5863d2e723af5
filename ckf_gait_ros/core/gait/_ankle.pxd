cimport cython
from libc cimport math

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport quat, vec3
from ckf_gait_ros.core._signals cimport rest
from ckf_gait_ros.core._signals.gravity cimport GravityFilter
from ckf_gait_ros.core._signals.gyro_bias cimport GyroBias

cdef double _BIAS_S, _MAX_BIAS_RAD_S, _SETTLED
cdef double _VELOCITY_NOISE_M_S, _ACCELERATION_SHARE, _GRAVITY_NOISE_M_S2, _RATE_SHARE
cdef double _NEAR_REST, _CARRYING, _MOVING, GRAVITY_M_S2
cdef double _GLIDE_M_S, _LONGEST_GLIDE_S

cdef class AnkleMotion:
    cdef readonly vec3 velocity, vertical, long_axis, tilt_rate
    cdef readonly double speed, rise, spread, settled, quiet_s, jolt
    cdef GravityFilter _filter
    cdef GyroBias _bias
    cdef rest.Unrest _unrest
    cdef vec3 _acc, _gyr
    cdef double _lever_m, _rest_s

    @cython.locals(unrest=rest.Unrest, gliding=bint, density=double)
    cpdef void update(self, vec3 acc, vec3 gyr, double dt, bint lifted, bint planted, bint alone)
    cdef void _predict(self, double dt, quat turn, vec3 acc)
    @cython.locals(kalman=GravityFilter, before=vec3)
    cdef void _correct(self, double variance)
