cimport cython

from ckf_gait_ros.core._vector cimport vec3

@cython.final
cdef class Opinion:
    cdef double[20] mean, stddev
    cdef double[10] probability
    cdef public object activity
    cdef public bint posture_known, telling

    cpdef void put(self, int index, double mean, double stddev)
    cpdef vec3 vector(self, int index)
    cpdef vec3 spread(self, int index)
    cpdef double thigh(self, int side)
    cpdef double thigh_stddev(self, int side)
    cpdef double chance(self, int activity)
    cpdef void believe(self, int activity, double probability)
