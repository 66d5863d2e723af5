cimport cython
from libc cimport math

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._signals.vibration cimport Damper
from ckf_gait_ros.core._math.vector cimport quat, vec3

cdef double _GRAVITY_DRIFT, _VELOCITY_NOISE, _ACC_NOISE, _FIRST_VARIANCE, _NOISE_SMOOTHING_S
cdef double _REST_SMOOTHING_S, _REST_RATE_RAD_S, _REST_ACC_M_S2, _SURE_REST_S, _MAX_BIAS_RAD_S
cdef double _GIVEN_BIAS_S, _BIAS_MEMORY_S, _BIAS_GAIN, _SETTLED_S

@cython.final
cdef class ImuSignals:
    cdef readonly vec3 acc, gyr, up, free_acc, rate, velocity, bias, mean_acc, vibration
    cdef readonly double rest_s, stddev, damping

@cython.final
cdef class TiltFilter:
    cdef bint _started
    cdef Damper _damper
    cdef quat _frame
    cdef vec3 _bias, _gravity, _velocity, _smooth_acc, _smooth_gyr, _mean_acc, _mean_gyr
    cdef double _age_s, _rest_s, _rested_s, _p_vv, _p_vg, _p_gg

    cpdef ImuSignals update(self, double dt, vec3 acc, vec3 gyr)
    cdef void _separate(self, double dt, vec3 acc, double motion)
    cdef void _correct(self, vec3 residual, double with_v, double with_g, double variance)
    @cython.locals(slow=double)
    cdef void _watch_rest(self, double dt, vec3 acc, vec3 gyr)
