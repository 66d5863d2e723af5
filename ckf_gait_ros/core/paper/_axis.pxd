cimport cython

from ckf_gait_ros.core._math.vector cimport vec3


@cython.final
cdef class AxisCovariance:
    cdef double p[36]
    cdef double gain[6]
    cdef double _ph[6]

    @cython.locals(p=cython.p_double, i=int, j=int)
    cdef void predict(self, double dt, double acc_variance)
    @cython.locals(i=int)
    cdef void observe_state(self, int state, double variance)
    @cython.locals(p=cython.p_double, ph=cython.p_double, i=int)
    cdef void observe_positions(self, vec3 h, double variance)
    @cython.locals(p=cython.p_double, ph=cython.p_double, i=int, j=int)
    cdef void _update(self, double innovation_variance)
