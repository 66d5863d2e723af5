cimport cython

@cython.final
cdef class MotionClock:
    cdef readonly dict faults
    cdef public bint shifted
    cdef bint _found
    cdef object _streams, _search, _followed_s, _waiting

    cpdef list watched(self, list frames)
    cpdef work(self)
