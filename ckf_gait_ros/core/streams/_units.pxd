from libc cimport math

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3
from ckf_gait_ros.core.streams cimport _gravity, _gyro_bias
from ckf_gait_ros.core.streams._gravity cimport share

cdef double _STANDARD_GRAVITY, _FASTEST_RAD_S, _STEADY_SHARE, _RESTING_RAD_S
cdef double _YOUNG_S, _YOUNG_SLACK_M_S2, _GAIN_SLACK_M_S2, _JUMP_SLACK_M_S2, _JUMP_S
cdef double _START_SLACK_M, _WEIGHTLESS_M_S2, _FLIGHT_S, _IMPACT_TIMES, _MOST_IMPACT_M_S2
cdef double _FLOWN_SLACK_M, _UNREST_M2_S4, _START_DRIFT_RAD_S2, _MOST_GAIN, _FITTING_M2_S4, _GAIT_M_S2

cdef class Units:
    cdef readonly double acc_scale, gyr_scale, acc_doubt_s, gyr_doubt_s, gravity_m_s2, turn_rad
    cdef readonly int acc_problem, gyr_problem
    cdef bint _acc_given, _gyr_given, _shrunk, _flown, _unheld, _reversed, _drifting
    cdef readonly _gyro_bias.GyroBias bias
    cdef readonly _gravity.GravityBank bank
    cdef _gravity.Gravity _forwards, _backwards
    cdef double _total_s, _size, _age_s, _steady_s, _weightless_s, _fitting_s, _other_s
    cdef double _shaking, _rate, _voted_s, _fast_votes, _slowed_votes
    cdef double _swaying, _unturned_s, _impact_once, _impact, _smoothed_s, _off_s, _gait_s
    cdef vec3 _anchor, _tilt, _acc, _gyr, _smooth, _slow, _known_bias

    cdef void restart(self)
    cdef void _forget_votes(self)
    cdef void update(self, double dt, vec3 acc, vec3 gyr, bint knocked)
    cdef void _watch_flight(self, double dt, vec3 acc, double size)
    cdef void _weigh_impact(self, double dt, double size)
    cdef void _judge_acc(self, double dt, bint resting)
    cdef double _likely_scale(self, double level)
    cdef void _suspect_acc(self, double dt, double level, bint young, bint resting)
    cdef void _suspect_start(self, bint resting)
    cdef bint _mean_is_wrong(self, double dt, double level)
    cdef void _vote(self, double dt, vec3 acc, vec3 gyr)
    cdef void _judge_gyr(self, double dt, double rate)
    cdef int _cause(self)
    cdef void _rescale_gyr(self, double scale)
    cdef void _start_over(self)
