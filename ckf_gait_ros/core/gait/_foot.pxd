cimport cython
from libc cimport math

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3
from ckf_gait_ros.core.gait cimport _ankle, _axis, _landing

cdef double _SETTLING_S, _SETTLING_M_S, _LEVER_DOUBT_M, _BRISK_RAD_S, _HEEL_RISE_M_S, _RISE_LOST_M_S
cdef double _NEVER, _USUAL_SWING_S, _SMOOTHING_S, _WEAK_RAD_S, _STRONG_RAD_S, _MIN_TRAVEL_M
cdef double _PUSH_SHARE, _FULL_PUSH_RAD_S, _LANDING_SHARE, _IMPACT_M_S2, _MIN_DOUBLE_SUPPORT_S, _SLOW_FOR_S, _QUIET_FOR_S

cdef class Foot:
    cdef readonly _ankle.AnkleMotion ankle
    cdef readonly _axis.SwingAxis axis
    cdef readonly bint on_ground, timed
    cdef readonly double changed_s, rate
    cdef double _lift_speed, _min_swing_s, _max_swing_s, _min_stance_s
    cdef vec3 _tilt_rate
    cdef readonly _landing.Landing landing
    cdef bint _rested, _hovering
    cdef double _trough, _pushed_s, _peak_rise, _moved_s, _travel_m
    cdef double _last_rate, _peak_rate, _peak_speed, _fast_s

    cpdef bint update(self, vec3 acc, vec3 gyr, double now, double dt, Foot other)
    cdef bint _found_swinging(self)
    cdef void _begin_stance(self, double now)
    cdef void _follow_stance(self, double now, double dt, Foot other)
    @cython.locals(moved=double)
    cdef double _toe_off(self, double now, Foot other)
    cdef void _begin_swing(self, double now)
    cdef void _follow_swing(self, double now)
    cdef double _contact(self, double now, Foot other)
    cdef bint _swing_is_over(self, double now)
