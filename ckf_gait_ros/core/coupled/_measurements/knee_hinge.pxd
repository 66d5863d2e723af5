from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core.coupled._measurements.base cimport Measurement

cdef class KneeHinge(Measurement):
    cpdef double linearise(self, int row)
    cpdef double stddev(self, int row)
