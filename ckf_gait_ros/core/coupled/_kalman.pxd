from libc cimport math

from ckf_gait_ros.core._vector cimport vec3

cimport cython

cdef long SIZE
cdef double _OUTLIER

cdef class Step:
    cdef readonly int rows, links
    cdef int shared_index, shared_stride
    cdef double shared_noise
    cdef double[32][72] gain
    cdef double[72] error, noise
    cdef double[32] surprise, precision
    cdef int[32] terms
    cdef int[32][32] index
    cdef double[32][32] value
    cdef int[128][2] link_index
    cdef double[128] link_factor

    cdef void copy(self, Step other)

cdef class Kalman(Step):
    cdef readonly double[72][72] covariance
    cdef bint[128] _triple

    cpdef void begin(self)
    cpdef void new_row(self)
    cpdef void add(self, int index, double value)
    cpdef void add3(self, int index, vec3 value)
    cpdef vec3 error3(self, int index)
    @cython.locals(total=double, partial=double, own=double)
    cpdef double row_variance(self)
    cpdef double measure(self, double residual, double stddev, double share)
    @cython.locals(total=double)
    cdef double row_times_gain(self, int which)
    @cython.locals(term=long, i0=long, i1=long, i2=long, row=long)
    cdef void project(self)
    @cython.locals(row=long, groups=long, i=long, j=long)
    cpdef void finish(self)
    cpdef void couple(self, int target, int source, double factor)
    cpdef void couple3(self, int target, int source, vec3 factors)
    cpdef void propagate(self)
    @cython.locals(link=long, source=long, target=long)
    cdef void _transform_rows(self)
    cpdef void add_noise(self, int index, int count, double variance)
    @cython.locals(values=double[3])
    cpdef void add_spread(self, int index, vec3 spread)
    cpdef void add_shared_noise(self, int index, int stride, double variance)
