from libc cimport math

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3
from ckf_gait_ros.core.gait cimport _ankle

cdef double _MEMORY, _CALIBRATION_WORTH, _MIN_RATE_RAD_S
cdef double _SURE, _CALIBRATION_EVIDENCE, _FORWARD_WEIGHT, _SKEW_WEIGHT_M_S

cdef class SwingAxis:
    cdef readonly vec3 left
    cdef readonly bint sure
    cdef vec3 _evidence, _row_x, _row_y, _row_z

    cpdef void update(self, _ankle.AnkleMotion ankle, double dt)

cdef vec3 _leftward(_ankle.AnkleMotion ankle)
