cimport cython

from ckf_gait_ros.core cimport _tilt
from ckf_gait_ros.core cimport _vector as vec

cdef double _ROW_S, _MIN_REST_S, _LEVEL_CHANGE_M, _LEVEL_MEMORY_S

cdef class MotionLog:
    cdef readonly double time_s
    cdef readonly object rests
    cdef _tilt.Tilt _pelvis, _left, _right
    cdef object _last_ns, _rows
    cdef double _row_due_s, _rise_m
    cdef long _level
    cdef bint _resting

    @cython.locals(dt=double)
    cpdef add(self, frame)
    @cython.locals(vector=object)
    cdef _add_row(self, double climb)
