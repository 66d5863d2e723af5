from ckf_gait_ros.core.coupled._measurements.base cimport Measurement

cdef double _SEATED, _STDDEV_M_S

cdef class SeatContact(Measurement):
    cpdef double weight(self, int row)
    cpdef double linearise(self, int row)
    cpdef double stddev(self, int row)
