from libc cimport math

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport quat, vec3

cdef double _SMOOTHING_S, _MOST_SLIP_RAD, _MOST_TILT_RAD, _SPRINT_TILT_RAD, _SPRINT_S

cdef class OrientationCheck:
    cdef readonly int problem
    cdef readonly double wrong_s
    cdef double _good_s, _age_s, _still_s, _tilted_s
    cdef quat _quat
    cdef vec3 _once, _twice, _slip, _unseen

    cdef void restart(self)
    cdef void update(self, double dt, quat rotation, vec3 acc, vec3 gyr)
    cdef int _problem(self, double dt, bint same)
