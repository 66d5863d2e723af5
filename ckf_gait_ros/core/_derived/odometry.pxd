from libc cimport math

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport quat, vec3

cdef class Odometry:
    cdef quat _turn
    cdef vec3 _shift, _shown
    cdef bint _showing, _moved, _broken, _coasting
    cdef object _last, _before_last

    cpdef place(self, pose)
    cpdef glide(self, pose, double reach_m)

cdef double _heading(quat to, quat start)
