cimport cython
from libc cimport math

from ckf_gait_ros.core cimport _signals
from ckf_gait_ros.core cimport _vector as vec
from ckf_gait_ros.core._observer cimport opinion
from ckf_gait_ros.core._vector cimport vec3
from ckf_gait_ros.core.coupled cimport _kalman, _leg, _model, _sensor, _skeleton, _stance

cdef double _PERIOD_S, _STAIR_M, _RESTING_S, _RESTING_RATE_RAD_S, _RESTING_M_S, _SEATED, _MOVED_M
cdef double _ANKLE_WEIGHT, _FIRST_NEWS, _NEWS_S
cdef long _HIPS, _LEFT, _RIGHT

cdef class Posture:
    cdef _model.Model model
    cdef _skeleton.Skeleton skeleton
    cdef _kalman.Kalman kalman
    cdef double _rest_height_m, _news
    cdef readonly double stirring

    cdef void measure(self, _signals.Sensed sensed, _stance.Stance stance, opinion.Opinion said)
    @cython.locals(mean=double, stddev=double)
    cdef void _hear_velocity(self, _sensor.Sensor sensor, opinion.Opinion said, int at, double share)
    @cython.locals(leg=_leg.Leg, share=double, more=double)
    cdef void _hear_thighs(self, opinion.Opinion said)
    cdef void _keep_seat(self, double chance)
    cdef void _share_floor(self, double share)
    cdef void _keep_height(self, double speed, double share)
    cdef void _hold_heading(self, _sensor.Sensor sensor, double share)
