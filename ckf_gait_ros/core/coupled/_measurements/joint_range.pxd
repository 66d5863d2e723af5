cimport cython

from ckf_gait_ros.core.coupled._measurements.base cimport Measurement

cdef double _MOST_KNEE_RAD, _LEAST_HIP_RAD, _MOST_HIP_RAD, _INFERRED_KNEE_RAD, _STDDEV_RAD

cdef class JointRange(Measurement):
    cdef double _bound
    @cython.locals(least=double, most=double, zero=double, angle=double)
    cpdef double weight(self, int row)
    cpdef double linearise(self, int row)
    cpdef double stddev(self, int row)
