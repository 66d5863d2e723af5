cimport cython

@cython.final
cdef class Suspicion:
    cdef readonly double evidence
    cdef readonly bint named
    cdef double _needed

    cpdef void clear(self)
    cpdef void weigh(self, double support)
