cimport cython
from libc cimport math

from ckf_gait_ros.core._math cimport kinematics
from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport quat, vec3
from ckf_gait_ros.core.paper._axis cimport AxisCovariance
from ckf_gait_ros.core.paper._smooth_constraints cimport SmoothConstraints


@cython.final
cdef class PaperFilter:
    cdef double _x[18]
    cdef AxisCovariance _horizontal, _vertical
    cdef SmoothConstraints _constraints
    cdef double _pelvis_height, _floor
    cdef double _acc_variance, _pelvis_xy_variance, _pelvis_z_variance
    cdef double _zero_velocity_variance, _floor_variance, _limiter_variance
    cdef double _knee_min[2]
    cdef double _knee_max, _weakening, _decay
    cdef int _max_rounds
    cdef double _hip_width
    cdef double _thigh_length[2]
    cdef double _shank_length[2]
    cdef quat _pelvis, _left_shank, _right_shank

    @cython.locals(point=int, u=vec3)
    cdef void _predict(self, double dt, vec3 pelvis_acc, vec3 left_acc, vec3 right_acc)
    cdef void _integrate(self, int position, double acc, double dt)
    @cython.locals(axis=int)
    cdef void _measure_pelvis_between_ankles(self)
    cdef void _measure_pelvis_height(self)
    @cython.locals(axis=int)
    cdef void _measure_zero_velocity(self, int side)
    cdef void _measure_flat_floor(self, int side)
    @cython.locals(block=AxisCovariance, i=int)
    cdef void _correct(self, int axis, double innovation)
    @cython.locals(point=int)
    cdef void _limit_covariance(self)
    @cython.locals(i=int, j=int, side=int)
    cdef void _constrain(self)
    cdef void _constrain_thigh_length(self, int side)
    cdef void _constrain_hinge(self, int side)
    cdef void _constrain_knee_range(self, int side, double most)
    cdef vec3 _thigh_vector(self, int side)
    cdef double _knee_angle(self, int side)
    cdef quat _thigh(self, int side)
    cdef vec3 _hip(self, int side)
    cdef vec3 _knee(self, int side)
    cdef quat _shank(self, int side)
    cdef vec3 _point(self, int point)
