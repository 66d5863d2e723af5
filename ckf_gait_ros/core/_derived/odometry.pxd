cimport cython
from libc cimport math

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport quat, vec3

cdef class Odometry:
    cdef quat _turn, _facing, _spin
    cdef vec3 _shift, _pelvis, _step, _shown
    cdef bint _following, _showing, _joined

    @cython.locals(position=vec3, orientation=quat, facing=quat)
    cpdef follow(self, pose, bint new_world, bint coasting)
    cpdef vec3 placed(self, vec3 position)
    @cython.locals(offset=vec3, positions=tuple, orientations=tuple)
    cpdef shown(self, pose, double lift_m, double reach_m)

cdef quat _about_vertical(quat turn)
