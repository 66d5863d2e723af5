cimport cython
from libc cimport math

from ckf_gait_ros.core._math.vector cimport vec3
from ckf_gait_ros.core.paper._axis cimport AxisCovariance


@cython.final
cdef class SmoothConstraints:
    cdef double _stop_ratio, _stop_variance
    cdef double _pc[162]
    cdef int _rows
    cdef int _ankle[6]
    cdef double _g[18]
    cdef double _r[6]
    cdef double _u[108]
    cdef double _s[6]
    cdef double correction[18]

    @cython.locals(i=int, j=int, at=int)
    cdef void start(self, AxisCovariance horizontal, AxisCovariance vertical)
    cdef void clear_rows(self)
    @cython.locals(pc=cython.p_double, row=int, ankle=int, at=int, i=int)
    cdef void add_row(self, int side, vec3 g, double residual)
    @cython.locals(row=int, axis=int)
    cdef bint are_tight(self)
    @cython.locals(u=cython.p_double, pc=cython.p_double, row=int, later=int, at=int, i=int, j=int)
    cdef void apply(self, double weakening)
    @cython.locals(at=int, ankle=int, axis=int)
    cdef double _s_entry(self, int row, int column)
