cimport cython
from libc cimport math

from ckf_gait_ros.core._observer.output cimport ObserverOutput
from ckf_gait_ros.core.coupled._filter cimport Filter
from ckf_gait_ros.core.coupled._state.leg cimport Leg

cdef double _AGREED_RAD, _AGREED_STDDEVS, _GAP_SHARE, _VAGUE_SHARE, _FAMILIAR_RAD, _DOUBT_GAIN
cdef double _CONFIRMED_RAD, _DOUBTED_RAD, _CLEARED_RAD, _UNCONFIRMED

@cython.final
cdef class CrossCheck:
    cdef readonly double apart
    cdef readonly list doubts_rad
    cdef readonly bint doubted
    cdef list _confirmed_rad
    cdef double _turned_rad

    @cython.locals(leg=Leg, turned=double, doubt=double, largest=double)
    cpdef void update(self, Filter leader, ObserverOutput prediction, bint trusted)

@cython.locals(leg=Leg)
cpdef double disagreement(Filter one, ObserverOutput prediction)
cdef double _toward(double value, double target, double gain, double growth)
