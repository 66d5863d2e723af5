from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core.coupled._measurements.base cimport Measurement

cdef double _RESTING_RAD, _MOVING_RAD

cdef class ThighTilt(Measurement):
    cpdef double weight(self, int row)
    cpdef double linearise(self, int row)
    cpdef double stddev(self, int row)
