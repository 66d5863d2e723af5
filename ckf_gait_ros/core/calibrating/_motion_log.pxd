cimport cython

from ckf_gait_ros.core._frame cimport Frame
from ckf_gait_ros.core._math cimport vector as vec

cdef double _ROW_S, _SAME_WALK_S

cdef class MotionLog:
    cdef readonly double time_s
    cdef object _rows
    cdef double _row_due_s

    @cython.locals(vector=object)
    cpdef add(self, Frame frame)
