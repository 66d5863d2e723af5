from libc cimport math

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._signals.tilt cimport ImuSignals

cdef double _SPEED_NOISE, _SPEED_NOISE_BY_ACC, _BIAS_NOISE, _BIAS_NOISE_BY_RATE, _MOTION_S
cdef double _MOTION_BY_ACC, _SWAY_RAD_S, _REST_M_S, _SPEED_BY_MOTION_M, _CORRELATION_S

cpdef double likely_speed(double motion)

cdef class VerticalChannel:
    cdef readonly double height_m, stddev_m, speed_m_s, motion
    cdef double _bias, _hh, _hv, _hb, _vv, _vb, _bb

    cpdef void update(self, double dt, ImuSignals pelvis, double shanks_rad_s)
