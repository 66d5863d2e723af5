from ckf_gait_ros.core.coupled._measurements.base cimport Measurement

cdef double _RESTING_M_S, _MOVED_M, _STDDEV_M

cdef class RestingHeight(Measurement):
    cdef double _height_m, _rested_s
    cpdef double weight(self, int row)
    cpdef double linearise(self, int row)
    cpdef double stddev(self, int row)
