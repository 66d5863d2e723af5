cimport cython
from libc cimport math

cdef double _SHARE_LEARNING, _CATCH_UP, _MIN_PACE, _MAX_PACE, _LAST, _NAN, _NEVER

cdef class LegPhase:
    cdef readonly double phase
    cdef list _shares, _times
    cdef double _anchor_s, _anchor, _next
    cdef bint _landed

    cpdef double lateness(self, double now, double cycle_s)
    @cython.locals(late=double, target=double, step=double, error=double, pace=double, phase=double)
    cpdef double advance(self, double now, double dt, double cycle_s)
