from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core.coupled._measurements.base cimport Measurement

cdef double _STDDEV_M, _SLOPE

cdef class LevelFloor(Measurement):
    cpdef double weight(self, int row)
    cpdef double linearise(self, int row)
    cpdef double stddev(self, int row)
