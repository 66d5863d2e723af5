cimport cython
from libc cimport math

from ckf_gait_ros.core._frame cimport Frame
from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3
from ckf_gait_ros.core._observer.output cimport ObserverOutput

cdef double _USUAL, _HIGHEST, _CLEAR, _LEAN_RAD, _HINTED, BRISK_M_S, POSED_S, nan

@cython.final
cdef class Seat:
    cdef object _calibration, _activity
    cdef vec3 _lever, _leftwards
    cdef double _thigh_m, _depth, _seat, _lean_rad, _progress, climb_m_s
    cdef bint _seated

    cdef follow(self, Frame frame, calibration)
    @cython.locals(prediction=ObserverOutput, lifts=bint)
    cdef bint is_left(self, Frame frame) except -1
    cdef bint is_met(self) except -1
    cdef bint is_too_high(self) except -1
    @cython.locals(share=double, lifted=bint, unsure=bint, touching=bint)
    cdef report(self, Frame frame)
    @cython.locals(level=bint)
    cdef _guess_depth(self, Frame frame)
