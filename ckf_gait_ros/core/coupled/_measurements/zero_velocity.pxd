from libc cimport math
from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core.coupled._measurements.base cimport Measurement

cdef double _BY_ACC_S, _BY_RATE_M, _VERTICAL_FACTOR, _NOISE_M_S

cdef class ZeroVelocity(Measurement):
    cpdef double weight(self, int row)
    cpdef double linearise(self, int row)
    cpdef double stddev(self, int row)
