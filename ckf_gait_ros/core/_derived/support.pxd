cimport cython
from libc cimport math

from ckf_gait_ros.core._derived.limb cimport Limb
from ckf_gait_ros.core._frame cimport Frame
from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3

cdef double _CLEAR_M, _LONGEST_S, _BASE_M, _ALONG, _LEARNING
cdef vec3 _FIRST

@cython.final
cdef class Support:
    cdef vec3 _handover, _done
    cdef list _usual
    cdef double _flight_s, left_share, right_share
    cdef int _trailing

    @cython.locals(sole_m=double, hips_m=double, on_floor=bint, carried=bint)
    cdef bint is_on_feet(self, Frame frame, Limb left, Limb right) except -1
    @cython.locals(base=vec3, sign=double, standing=double, usual=vec3, turning=double)
    cdef void share_out(self, double dt, Limb left, Limb right, double stepping)

cdef vec3 _weighed(vec3 way, vec3 ahead)
