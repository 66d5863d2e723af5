cimport cython

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3
from ckf_gait_ros.core._signals cimport rest

cdef double _TILTING_RAD_S, _QUIET_S, _MEMORY_S, _ALIKE, _LONGEST_S
cdef vec3 _LEAST

@cython.final
cdef class FloorMotion:
    cdef readonly vec3 motion
    cdef readonly bint moves

    cdef void update(self, vec3 a, vec3 b, vec3 c)

@cython.final
cdef class Rider:
    cdef vec3 acc, gyr, felt, _smooth, _at_rest, _rate, _pushed
    cdef double _quiet_s, _pushed_s

    @cython.locals(gain=double, tilting=bint, quiet=bint)
    cdef void update(self, double dt, vec3 acc, vec3 gyr, vec3 bias, vec3 gravity, FloorMotion floor)

cpdef double median(double a, double b, double c)
cdef double _beyond(double value, double least)
cdef bint _alike(double own, double common)
