cimport cython

from ckf_gait_ros.core._frame cimport Frame
from ckf_gait_ros.core._math.vector cimport vec3
from ckf_gait_ros.core.coupled._stance cimport Stance

cdef double _LEVELLING_S, _LONGEST_STEP_S

cdef class Floor:
    cdef Stance _stance
    cdef double _level_m, _landed_m, _sole_m, _lift_m, _error_m
    cdef long long _stamp_ns
    cdef int _support
    cdef long _landings
    cdef readonly object slope
    cdef bint _followed

    @cython.locals(dt=double, left_m=double, right_m=double, support=int, valid=bint)
    cpdef double update(self, Frame frame, vec3 left, vec3 right, double ankle_height_m) except? -1
