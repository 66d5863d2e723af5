cimport cython

cdef double _FLAT_FROM_S, _FLAT_UNTIL_S

cdef class Stance:
    cdef readonly bint left_still, right_still, stepping
    cdef public bint walking
    cdef readonly long landings
    cdef double _left_down_s, _right_down_s, _left_up_s, _right_up_s

    cpdef bint is_still(self, int side)
    cpdef bint strides(self)
    cpdef bint both_still(self)
    @cython.locals(left_down=bint, right_down=bint)
    cpdef void update(self, double dt, contacts, bint walking)
