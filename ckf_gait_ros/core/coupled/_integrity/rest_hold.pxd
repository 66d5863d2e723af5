from ckf_gait_ros.core.coupled._inputs cimport Inputs
from ckf_gait_ros.core.coupled._state.leg cimport Leg

cdef double _STILL_RAD_S, _RATE_BY_MOTION, _STILL_M_S, _RATE_BY_CLIMB_PER_M

cdef class RestHold:
    cdef double _shown
    cdef bint _started

    cpdef void update(self, Leg leg, Inputs inputs, bint trusted)
