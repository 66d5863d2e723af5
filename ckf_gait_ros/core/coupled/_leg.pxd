from libc cimport math

from ckf_gait_ros.core cimport _vector as vec
from ckf_gait_ros.core._vector cimport quat, vec3
from ckf_gait_ros.core.coupled cimport _kalman, _sensor

cimport cython

@cython.final
cdef class Leg:
    cdef readonly _kalman.Kalman kalman
    cdef readonly _sensor.Sensor pelvis, shank
    cdef readonly double outward
    cdef readonly double length
    cdef readonly int side
    cdef readonly vec3 to_hip, to_knee, thigh

    cpdef void refresh(self)
    cpdef vec3 thigh_ahead(self, double time_s)
    cpdef double length_row(self)
    cpdef double raised(self)
    @cython.locals(up=vec3)
    cpdef double raise_row(self)
    cpdef double reported_knee_row(self)
    cpdef double reported_hip_row(self)
    cdef vec3 reported_thigh(self, vec3 thigh, quat shank, quat zeroed)
    cdef double _standing_raise(self)
    cdef void _take_off_standing(self, bint with_lean)
    cpdef double hinge_row(self)
    cpdef double knee_flexion(self)
    cpdef double knee_row(self)
    cpdef double hip_flexion(self)
    cpdef double hip_row(self)
    cpdef double adduction_row(self)
    cpdef double rotation_row(self)
    cpdef double hip_rotation(self)
    cdef void _thigh_row(self, vec3 weight, vec3 pelvis_turn, vec3 shank_turn)
    cdef void _add_end(self, _sensor.Sensor sensor, vec3 weight, vec3 reach, vec3 turn)

cdef double _flexion(_sensor.Sensor sensor, vec3 thigh)
cdef vec3 _local_slope(vec3 local)
cdef vec3 _flexion_slope(_sensor.Sensor sensor, vec3 thigh)
