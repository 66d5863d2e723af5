cimport cython
from libc cimport math

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3

cdef double SMOOTHING_S, _SETTLING_S, _MEMORY_S, _REST_S, _RESTING_RAD_S, _STANCE_S, _STANCE_RAD_S
cdef double _ENOUGH_S
cdef double _LEAST_SWUNG_S, _SLACK_M_S2, _BY_TILT, _START_M_S, _STEADY, _LEAST_SLOPE_M_S2

cpdef double share(double dt, double memory_s, double age_s)

@cython.final
cdef class Gravity:
    cdef vec3 once, twice, _thrice, drift
    cdef double gain, unrest, level, variance

    cdef void update(self, double dt, double age_s, vec3 acc, vec3 gyr)

@cython.final
cdef class GravityBank:
    cdef list _bank
    cdef Gravity forwards, backwards
    cdef readonly double gain, quiet
    cdef double _at_rest, _quiet_s, _rested_s, swung_s, _slack
    cdef bint _settled
    cdef vec3 _up, _in_gait

    cdef void forget(self)
    cdef void restart(self)
    @cython.locals(each=Gravity)
    cdef void update(self, double dt, double age_s, vec3 acc, vec3 gyr)
    cdef void read_gravity(self, double dt, double steady_s, vec3 acc, double rate)
    @cython.locals(each=Gravity)
    cdef void weigh_gains(self, double dt, vec3 acc, double impact)
    @cython.locals(each=Gravity, above=Gravity, highest=double, target=double, gain=double)
    cdef double _fitting(self, double gravity, double slack)
