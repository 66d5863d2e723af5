cimport cython

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3
from ckf_gait_ros.core._signals cimport rest

cdef double _TILTING_RAD_S, _QUIET_S, _MEMORY_S, _SHAKEN, _ALIKE, _LONGEST_S
cdef vec3 _LEAST

@cython.final
cdef class FloorMotion:
    cdef readonly vec3 motion
    cdef readonly bint moves

    @cython.locals(push=double, denied=bint)
    cdef void update(self, vec3 a, vec3 b, vec3 c)

@cython.final
cdef class Rider:
    cdef vec3 acc, gyr, felt, _smooth, _mean, _at_rest, _gyr, _steady_bias, _pushed
    cdef double _quiet_s, _pushed_s, _shaking

    @cython.locals(least=vec3, pushed=double)
    cdef void update(self, double dt, vec3 acc, vec3 gyr, vec3 bias, vec3 gravity, FloorMotion floor)
    @cython.locals(gain=double)
    cdef void _follow(self, double dt, vec3 bias, vec3 gravity)
    @cython.locals(quiet=bint, lift=double, turn=double)
    cdef void _take_off(self, vec3 common, vec3 own, vec3 level, vec3 bias)

cpdef double median(double a, double b, double c)
cdef double _beyond(double value, double least)
cdef bint _alike(double own, double common)
