from ckf_gait_ros.core cimport _vector as vec
from ckf_gait_ros.core.coupled cimport _activity, _filter

cdef double _LOST_MISFIT, _TWIST_MEMORY_S, _MAX_TWIST_RAD, _SEATED_SPEED_M_S
cdef double _MAX_STANDING_EXTENSION_RAD, _ODD_S

cdef class Plausibility:
    cdef _filter.Filter _watched
    cdef double _odd_s, _left_twist, _right_twist

    cpdef doubt(self, _activity.Activity activity)
