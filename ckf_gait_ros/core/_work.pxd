cimport cython

cdef double _STEPS_PER_S, _MOST_DEBT, _LONGEST_STEP_S

@cython.final
cdef class Allowance:
    cdef public Allowance shared_with
    cdef double _credit

    cpdef earn(self, double step_s, double times=*)
    cpdef charge(self, double cost)
