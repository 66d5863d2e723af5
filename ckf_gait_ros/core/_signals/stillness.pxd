from ckf_gait_ros.core._frame cimport Frame
from ckf_gait_ros.core._signals.rest cimport AnkleRest

cdef class AnkleStillness:
    cdef AnkleRest _left, _right

    cpdef update(self, Frame frame, on_ground)
