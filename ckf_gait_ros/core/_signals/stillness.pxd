from ckf_gait_ros.core._frame cimport Frame
from ckf_gait_ros.core._signals.tilt cimport ImuSignals
from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3

cdef double _QUIET_S, _QUIET_AGAIN_S, _SPEED_MEMORY_S

cdef class _Ankle:
    cdef double _max_acc, _max_rate, _max_speed, _smoothing_s, _quiet_s
    cdef vec3 _acc, _gathered
    cdef bint _planted, _leaving

    cpdef bint update(self, double dt, ImuSignals sensor, bint on_ground)

cdef class AnkleStillness:
    cdef _Ankle _left, _right

    cpdef update(self, Frame frame, on_ground)
