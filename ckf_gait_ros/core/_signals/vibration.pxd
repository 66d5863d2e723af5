cimport cython

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3

cdef double _SMOOTHING_S, _QUIET_RAD_S, _QUIET_S, _MEMORY_S, _VIBRATING, _CLIPPED, _TURNING_RAD_S
cdef double _QUIET_M_S2, _MEAN_S, _SWAYING_M_S2

@cython.final
cdef class Damper:
    cdef readonly vec3 acc, gyr
    cdef readonly double damping
    cdef vec3 _acc_once, _acc_twice, _gyr_once, _gyr_twice, _mean
    cdef double _quiet_s, _heard_s, _power

    @cython.locals(power=double, quiet=bint)
    cpdef void update(self, double dt, vec3 acc, vec3 gyr, vec3 bias)
