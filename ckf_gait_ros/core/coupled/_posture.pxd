from libc cimport math

from ckf_gait_ros.core cimport _vector as vec
from ckf_gait_ros.core._vector cimport vec3
from ckf_gait_ros.core.coupled cimport _activity, _kalman, _leg, _model, _sensor, _skeleton

cdef double _SEATED_THIGH_Z, _UPRIGHT_THIGH_Z, _SETTLED_S, _STAIR_M, _PLANTED_S
cdef double _SEAT_THIGH_Z, _LOWEST_THIGH_Z, _SAME_SEAT_M, _SWAY_M_S
cdef double _STANCE_KNEE_RAD, _SWING_HIP_RAD, _RESTING_RATE_RAD_S

cdef class Posture:
    cdef _model.Model model
    cdef _skeleton.Skeleton skeleton
    cdef _kalman.Kalman kalman
    cdef readonly bint seated
    cdef public double guided_s
    cdef double _share, _seat_m

    cdef void measure(self, _activity.Activity activity)
    cdef void _guide(self, _leg.Leg leg, bint on_ground)
    cdef void _share_floor(self)
    cdef void _hold_pelvis(self, _activity.Activity activity, double upright)
    cdef void _hold_seat(self, _activity.Activity activity, double loosening)
    cdef void _stop_at_seat(self, _leg.Leg leg)
    cdef double _hips_from_feet(self, vec3 along)
    cdef void _balance(self, double stir)
    cdef void _bear_weight(self, _leg.Leg leg)
    cdef void _hold_heading(self, _sensor.Sensor sensor)
