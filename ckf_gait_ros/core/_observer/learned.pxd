cimport cython
from libc cimport math

from ckf_gait_ros.core._observer.output cimport ObserverOutput
from ckf_gait_ros.core._signals.frame cimport FrameSignals
from ckf_gait_ros.core._observer cimport features, network

cdef double _STDDEV_PER_SCALE, _SURE_OF_MOTION, _SURE_OF_THIGH_RAD
cdef long _SURE_PERIODS

@cython.final
cdef class LearnedObserver:
    cdef features.Features _features
    cdef network.Network _network
    cdef ObserverOutput _prediction
    cdef long _sure_periods
    cdef double _read_s

    @cython.locals(i=long, total=double)
    cpdef ObserverOutput update(self, FrameSignals signals, contacts)
    cdef void _forget(self)
    @cython.locals(i=long, means=long, best=long, total=double, scale=double)
    cdef ObserverOutput _read(self)
