cimport cython

from ckf_gait_ros.core._signals.thigh cimport ThighFilter
from ckf_gait_ros.core._signals.tilt cimport ImuSignals, TiltFilter
from ckf_gait_ros.core._signals.displacement cimport Displacement, likely_speed
from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3

cdef double _NEVER, _RISE_MEMORY_S, _MOTION_S, _MOTION_BY_ACC, _POSED_S, _DEPARTED_RAD, _DEPARTED_M
cdef double _LOST, _JITTER, _PERIOD_GAIN, _LOSS_S, _BRISK_RAD_S

@cython.final
cdef class FrameSignals:
    cdef readonly object frame
    cdef readonly ImuSignals pelvis, left, right
    cdef readonly double dt, age_s, gap_s, rest_s, rise_m, height_m, height_stddev_m, climb_m_s, motion
    cdef readonly double departure
    cdef readonly tuple thighs
    cdef readonly vec3 missed_s2
    cdef readonly double missed_s

    cpdef ImuSignals signal(self, int sensor)
    cpdef FrameSignals with_thighs(self, tuple thighs)

@cython.final
cdef class SignalFilter:
    cdef list _biases
    cdef double _max_step_s, _motion, _period_s
    cdef object _frame, _healthy_ns
    cdef TiltFilter _pelvis, _left, _right
    cdef ThighFilter _left_thigh, _right_thigh
    cdef Displacement _vertical
    cdef FrameSignals _signals, _rested

    @cython.locals(step_s=double, dt=double, unbroken=bint)
    cpdef FrameSignals update(self, frame)
    @cython.locals(period_s=double, whole=double, a=double, b=double, c=double)
    cdef void _count_losses(self, FrameSignals signals, vec3 spans)
    @cython.locals(upwards=vec3)
    cdef void _integrate(self, FrameSignals signals)

cdef double _departure(FrameSignals rested, FrameSignals signals)
