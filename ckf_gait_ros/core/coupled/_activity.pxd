from libc cimport math

from ckf_gait_ros.core cimport _tilt
from ckf_gait_ros.core cimport _vector as vec
from ckf_gait_ros.core._vector cimport vec3

cdef double _STEP_MEMORY_S, _MOTION_MEMORY_S, _FLAT_FROM_S, _FLAT_UNTIL_S

cdef class Activity:
    cdef readonly _tilt.Tilt pelvis, left, right
    cdef readonly double dt, rest_s, planted_s, pelvis_stir, pelvis_heave, shank_stir
    cdef readonly bint left_still, right_still, left_on_ground, right_on_ground, stepping
    cdef object _last_ns
    cdef double _left_down_s, _right_down_s, _left_up_s, _right_up_s
    cdef vec3 _velocity, _left_rate, _right_rate
