cimport cython
from libc cimport math

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport quat, vec3

cdef double NOISE_S, _RESTING_RAD_S, _STEADY_SHARE, _CONSTANT_RAD_S, _CONSTANT_M_S2
cdef double _REST_SMOOTHING_S, _REST_RATE_RAD_S, _REST_ACC_M_S2, _MAX_BIAS_RAD_S
cdef double _QUIET_M_S2, _QUIET_S, _MEAN_S, _MEMORY_S, _VIBRATING, _CLIPPED
cdef double _TURNING_RAD_S, _SWAYING_M_S2, _PLANTING_S, _PLANTING_AGAIN_S, _SPEED_MEMORY_S
cdef double AT_REST, _PER_ACCELERATION, _PER_RATE, _SLOW_S, GRAVITY_M_S2

@cython.final
cdef class RawRest:
    cdef double steady_s, constant_s, age_s
    cdef bint resting
    cdef vec3 mean_gyr, _anchor, _acc, _gyr, _mean_acc

    cdef void restart(self)
    @cython.locals(gain=double)
    cdef void update(self, double dt, vec3 acc, vec3 gyr, vec3 bias)

@cython.final
cdef class Rest:
    cdef double rest_s
    cdef vec3 mean_acc, _mean_gyr, _acc, _gyr

    @cython.locals(fast=double, slow=double, resting=bint)
    cdef void update(self, double dt, double age_s, vec3 acc, vec3 gyr)

@cython.final
cdef class Damper:
    cdef readonly vec3 acc, gyr
    cdef readonly double damping
    cdef vec3 _acc_once, _acc_twice, _gyr_once, _gyr_twice, _mean
    cdef double _quiet_s, _heard_s, _power

    @cython.locals(power=double, quiet=bint)
    cpdef void update(self, double dt, vec3 acc, vec3 gyr, vec3 bias)

@cython.final
cdef class AnkleRest:
    cdef double _max_acc, _max_rate, _max_speed, _smoothing_s, _quiet_s
    cdef vec3 _acc, _gathered
    cdef bint _planted, _leaving

    @cython.locals(gain=double, quiet=bint)
    cpdef bint update(self, double dt, vec3 free_acc, vec3 rate, bint on_ground)

@cython.final
cdef class Unrest:
    cdef double density, calm_s
    cdef vec3 smooth, _slow

    @cython.locals(free=double, density=double)
    cdef void update(self, double dt, quat turn, vec3 acc, vec3 gravity, vec3 tilt_rate)
