cimport cython
from libc cimport math

from ckf_gait_ros.core._math cimport kinematics
from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport quat, vec3
from ckf_gait_ros.core.coupled._kalman cimport Kalman
from ckf_gait_ros.core.coupled._state.sensor cimport Sensor
from ckf_gait_ros.core.coupled._state.leg cimport Leg
from ckf_gait_ros.core.coupled._state.block cimport Block

cdef double _TICK_S, _UNSEEN_FLEXION, _UNSEEN_ADDUCTION, _UNSEEN_ROTATION, _UNSEEN_SEATED
cdef double _UNSEEN_ZERO, _USUAL_SPLAY, _UNSEEN_SPLAYED, _RAISED_RAD, _RECKONED_RAD

cdef class Skeleton:
    cdef readonly Kalman kalman
    cdef readonly Sensor pelvis
    cdef readonly Leg left, right
    cdef readonly list sensors, legs, blocks
    cdef readonly int size_without_aids
    cdef readonly object layout

    cpdef void refresh(self)
    @cython.locals(sensor=Sensor, leg=Leg, theirs=Leg, block=Block)
    cpdef void copy(self, Skeleton other, bint with_aids=*)
    @cython.locals(sensor=Sensor, leg=Leg, block=Block)
    cpdef void correct(self)
    cpdef vec3 between_ankles(self)
    @cython.locals(block=Block)
    cpdef void anchor(self)
    cdef void _anchor(self, Sensor sensor)
    @cython.locals(leg=Leg, side=int, motion=str)
    cpdef double angle_row(self, int angle)
    @cython.locals(leg=Leg, side=int, motion=str, splay=double, unseen=double, least=double)
    cdef double stated_stddev(self, int angle, double variance, apart_rad)
    cpdef tuple read(self, double ahead_s)
    cpdef tuple inclination_rates(self, tuple rates)
    cdef quat _angles(self, Leg leg, quat to_zero, double ahead_s)
    cdef tuple _read_leg(self, Leg leg, quat pelvis, vec3 middle, double ahead_s)
