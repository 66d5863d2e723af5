from ckf_gait_ros.core.coupled._measurements.base cimport Measurement

cdef double _WEIGHT, _PLANTED, _LEAST_RAD

cdef class ObservedThigh(Measurement):
    cpdef double weight(self, int row)
    cpdef double linearise(self, int row)
    cpdef double stddev(self, int row)
