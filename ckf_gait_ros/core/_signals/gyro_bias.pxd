cimport cython

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3
from ckf_gait_ros.core._signals.rest cimport RawRest

cdef double LARGE_RAD_S, LARGEST_RAD_S, _SURE_REST_S, _LATER_REST_S, _MEMORY_S, _GIVEN_S

@cython.final
cdef class GyroBias:
    cdef vec3 value
    cdef double _rested_s

    cdef void take_turn(self, vec3 turn, double memory_s)
    cdef void take_rest(self, double dt, double rest_s, vec3 gyr)
    cdef void limit(self, double most_rad_s)

@cython.final
cdef class LargeBias:
    cdef readonly vec3 removed
    cdef readonly bint measured
    cdef bint stepped, large
    cdef double _rested_s, turn

    @cython.locals(size=double, needed_s=double)
    cdef void update(self, RawRest rest, vec3 acc, LargeBias second, LargeBias third)
