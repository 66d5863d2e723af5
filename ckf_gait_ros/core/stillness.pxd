from ckf_gait_ros.core cimport _tilt
from ckf_gait_ros.core cimport _vector as vec
from ckf_gait_ros.core._vector cimport vec3

cdef double _QUIET_S, _QUIET_AGAIN_S, _SPEED_MEMORY_S

cdef class _Ankle:
    cdef _tilt.Tilt _sensor
    cdef double _max_acc, _max_rate, _max_speed, _smoothing_s, _quiet_s
    cdef vec3 _acc, _gathered
    cdef bint _planted, _leaving

    cpdef bint update(self, double dt, vec3 acc, vec3 gyr, bint on_ground)
