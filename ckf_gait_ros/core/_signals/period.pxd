cimport cython

cdef double _LONGEST_STEP, _GAIN
cdef long _FIRST_STEPS

@cython.final
cdef class RunningPeriod:
    cdef list _first
    cdef double _period_s

    @cython.locals(period_s=double)
    cdef double update(self, double dt) except -1.0
