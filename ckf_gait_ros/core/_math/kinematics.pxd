from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport quat, vec3

cpdef quat thigh_orientation(vec3 thigh, quat shank)
cpdef double inclination_rate(quat segment, vec3 rate)
cpdef quat leg_angles(int side, quat pelvis, quat thigh, quat shank)
