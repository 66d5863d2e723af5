cimport cython

@cython.locals(angle=double, low=double, high=double)
cpdef bint possible(tuple angles, tuple ranges)
