cimport cython
from libc cimport math

from ckf_gait_ros.core cimport _signals
from ckf_gait_ros.core._observer cimport features, network, opinion

cdef double _STDDEV_PER_SCALE, _SURE_OF_MOTION, _SURE_OF_THIGH_RAD
cdef long _SURE_PERIODS

@cython.final
cdef class LearnedObserver:
    cdef features.Features _features
    cdef network.Network _network
    cdef opinion.Opinion _said
    cdef long _sure_periods
    cdef double _read_s

    @cython.locals(i=long, total=double)
    cpdef opinion.Opinion update(self, _signals.Sensed sensed, contacts)
    cdef void _forget(self)
    @cython.locals(i=long, means=long, best=long, total=double, scale=double)
    cdef opinion.Opinion _read(self)
