from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core.coupled._measurements.base cimport Measurement

cdef double _HIP_WEIGHT, _ANKLE_WEIGHT, _LEAST_M_S

cdef class ObservedVelocity(Measurement):
    cpdef double weight(self, int row)
    cpdef double linearise(self, int row)
    cpdef double stddev(self, int row)
