cimport cython

from ckf_gait_ros.core._math.vector cimport vec3

@cython.final
cdef class RawSample:
    cdef readonly object sample, stamp_ns, quat
    cdef vec3 acc, gyr

    cpdef RawSample at(self, stamp_ns)

cdef class Stage:
    cdef take(self, RawSample sample)
