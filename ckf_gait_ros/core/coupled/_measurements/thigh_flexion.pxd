from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core.coupled._measurements.base cimport Measurement

cdef double _STDDEV_RAD, _WEIGHT, _MEMORY

cdef class ThighFlexion(Measurement):
    cpdef double weight(self, int row)
    cpdef double linearise(self, int row)
    cpdef double stddev(self, int row)
    cdef double update(self)
