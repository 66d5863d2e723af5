cimport cython

cdef double _SHARE_LEARNING, _TOE_OFF_WEIGHT, _REPORTED, _CATCH_UP, _MIN_PACE, _MAX_PACE, _LAST

@cython.final
cdef class LegPhase:
    cdef readonly double phase, rate_hz, progress
    cdef list _shares, _times
    cdef double _began_s, _due_s, _next
    cdef bint _running, _landed

    @cython.locals(share=double)
    cpdef void expect(self, int event, double time, double cycle_s, double weight)
    cpdef double swing_share(self)
    cpdef double lateness(self, double now, double cycle_s)
    @cython.locals(
        left_s=double, target=double, since_s=double, until_s=double, step=double, error=double,
        pace=double, phase=double,
    )
    cpdef void advance(self, double now, double dt, double cycle_s, bint on_ground, bint halted)
