cimport cython

from ckf_gait_ros.core._frame cimport Frame
from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3
from ckf_gait_ros.core._signals.floor_motion cimport median

cdef double _DEPARTED_RAD, _SECONDED, _CREEP_S

@cython.final
cdef class Departure:
    cdef vec3 _pelvis, _left, _right
    cdef double _posed_s
    cdef bint _departed

    cdef double update(self, Frame frame)
