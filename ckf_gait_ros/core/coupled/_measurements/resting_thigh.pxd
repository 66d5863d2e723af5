from libc cimport math

from ckf_gait_ros.core.coupled._measurements.base cimport Measurement

cdef double _RESTING_M_S, _SETTLED_S, _MOVED_RAD, _STDDEV_RAD, _LEAST_SINE

cdef class RestingThigh(Measurement):
    cdef double _rested_s, _raised

    cpdef double weight(self, int row)
    cpdef double linearise(self, int row)
    cpdef double stddev(self, int row)
