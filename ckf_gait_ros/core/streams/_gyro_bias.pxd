cimport cython

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3

cdef double LARGE_RAD_S, LARGEST_RAD_S, _SMOOTHING_S, _SWAY_RAD_S, _SWAY_M_S2
cdef double _FIRST_REST_S, _LATER_REST_S, _LONGEST_REST_S

cdef class GyroBias:
    cdef readonly vec3 removed
    cdef readonly bint measured
    cdef bint stepped, _large
    cdef vec3 _acc, _gyr, _mean_acc, _mean_gyr
    cdef double _rested_s, _steady_s, _age_s

    @cython.locals(gain=double, needed_s=double)
    cdef void update(self, double dt, vec3 acc, vec3 gyr)
    cdef void _take_rest(self)
