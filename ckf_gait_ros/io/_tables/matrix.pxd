cimport cython

from ckf_gait_ros.core._math.buffers cimport Buffers

cdef int _MOST_DIGITS
cdef unsigned char _MINUS, _POINT, _ZERO, _NINE, _LINE_FEED

@cython.locals(
    buffers=Buffers, values=cython.p_double, at=Py_ssize_t, start=Py_ssize_t, cell=int,
    whole=double, power=double, digits=int, points=int, negative=bint, is_plain=bint,
    byte=cython.uchar,
)
cpdef read_matrix(bytes text, unsigned char separator, int rows, int columns)
