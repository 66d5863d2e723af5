cdef double _PROMPT_S, _WAIT_S
cdef int _MAX_VOTES

cdef class Landing:
    cdef readonly bint hovers, waiting
    cdef readonly double ended_s
    cdef double _impact_s
    cdef int _votes

    cpdef void swing_ended(self, double now)
    cpdef void update(self, double now, bint impact)
    cdef void _vote(self, int vote)
