from ckf_gait_ros.core.coupled._measurements.base cimport Measurement

cdef double _ROTATION_RAD, _ADDUCTION_RAD

cdef class NeutralHip(Measurement):
    cpdef double weight(self, int row)
    cpdef double linearise(self, int row)
    cpdef double stddev(self, int row)
