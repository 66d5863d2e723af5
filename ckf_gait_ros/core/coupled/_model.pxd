cdef class Model:
    cdef public double velocity_drift, turn_drift, turn_drift_by_rate
    cdef public double pelvis_drift_by_acc, shank_drift_by_acc, drift_by_jolt, floor_drift
    cdef public double gyro_bias_drift, acc_bias_drift, strap_drift_by_rate
    cdef public double still, still_by_acc, still_by_rate, still_vertical_factor
    cdef public double thigh, thigh_by_fold, hinge, hinge_by_fold, hip_rotation, hip_adduction
    cdef public double range, knee_min, knee_max, inferred_knee, hip_min, hip_max
    cdef public double floor, floor_slope, seat, seated_speed
    cdef public double hips_share, ankle_share, heard_speed
    cdef public double thigh_share, thigh_at_rest, heard_thigh, give, give_by_fold, give_s
    cdef public double thigh_by_raise, standing_share, brisk
    cdef public double delay_s
