cimport cython
from libc cimport math

from ckf_gait_ros.core._math.buffers cimport Buffers
from ckf_gait_ros.core._math.vector cimport vec3

ctypedef double* doubles
ctypedef int* ints

cdef double _HUBER_STDDEVS

cdef class Step:
    cdef readonly long size, rows, terms, links
    cdef double shared_noise
    cdef long _most_rows, _most_terms, _most_links
    cdef readonly Buffers buffers
    cdef double** gain
    cdef doubles error, noise, innovation, precision, value, factor
    cdef ints first, index, link

    cdef void reserve(self, long rows, long terms, long links)
    cdef void copy(self, Step other)

@cython.final
cdef class Kalman(Step):
    cdef double** covariance
    cdef ints velocities
    cdef int sensors

    cpdef void begin(self)
    cpdef void new_row(self)
    @cython.locals(term=long)
    cpdef void add(self, int index, double value)
    cpdef void add3(self, int index, vec3 value)
    cpdef vec3 error3(self, int index)
    @cython.locals(total=double, partial=double)
    cpdef double row_variance(self)
    @cython.locals(row=long)
    cpdef double measure(self, double residual, double stddev, double weight)
    @cython.locals(total=double)
    cdef double row_times_gain(self, long which)
    @cython.locals(term=long, i0=long, i1=long, i2=long)
    cdef void project(self)
    @cython.locals(row=long, groups=long, i=long, j=long)
    cpdef void finish(self)
    @cython.locals(k=long)
    cpdef void add_transition(self, int target, int source, double factor)
    cpdef void add_transition3(self, int target, int source, vec3 factors)
    cpdef void propagate(self)
    @cython.locals(k=long, source=long, target=long)
    cdef void _transform_rows(self)
    cpdef void add_noise(self, int index, int count, double variance)
    cpdef void add_shared_noise(self, double variance)
