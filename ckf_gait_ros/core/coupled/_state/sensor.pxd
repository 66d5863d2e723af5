from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport quat, vec3
from ckf_gait_ros.core.coupled._kalman cimport Kalman
from ckf_gait_ros.core._signals.tilt cimport ImuSignals

cimport cython

cdef double _ROUGHNESS_S

@cython.final
cdef class Sensor:
    cdef readonly int at_position, at_velocity, at_attitude, at_gyro_bias, at_acc_bias, at_acc_gain
    cdef readonly int at_mounting, at_lever, number
    cdef readonly bint is_shank, standing_seen
    cdef vec3 _standing_up
    cdef public vec3 position, velocity, gyro_bias, acc_bias, lever, acc, gyr
    cdef public quat orientation, mounting
    cdef public double acc_gain
    cdef readonly vec3 free_acc, rate, arm
    cdef readonly quat segment, zero
    cdef readonly double jolt, roughness

    cdef void copy(self, Sensor other)
    cpdef void refresh(self)
    cpdef void predict(self, Kalman kalman, double dt, ImuSignals signals)
    cpdef void correct(self, Kalman kalman)
    cpdef void add_segment_attitude(self, Kalman kalman, vec3 weight)
    cpdef void add_joint_position(self, Kalman kalman, vec3 weight)
    cpdef double velocity_row(self, Kalman kalman, vec3 along)
    cpdef vec3 standing_up(self)
    cpdef vec3 joint_velocity(self)
    cpdef quat segment_ahead(self, double time_s)
    cpdef vec3 joint_ahead(self, double time_s)
    cdef double sideways_lean(self)
