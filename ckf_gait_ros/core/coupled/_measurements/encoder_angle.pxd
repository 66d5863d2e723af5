from ckf_gait_ros.core.coupled._measurements.base cimport Measurement

cdef class EncoderAngle(Measurement):
    cdef double _angle, _stddev
    cpdef double weight(self, int row)
    cpdef double linearise(self, int row)
    cpdef double stddev(self, int row)
