cdef class Model:
    cdef public double velocity_drift, turn_drift, turn_drift_by_rate
    cdef public double pelvis_drift_by_acc, shank_drift_by_acc, drift_by_jolt, floor_drift
    cdef public double gyro_bias_drift, acc_bias_drift, strap_drift_by_rate
    cdef public double still, still_by_acc, still_by_rate, still_vertical_factor
    cdef public double thigh, thigh_by_fold, hinge, hinge_by_fold, hip_rotation, hip_adduction
    cdef public double range, knee_min, knee_max, hip_min, hip_max
    cdef public double floor, floor_slope, seat, resting_m_s, hips_share, ankle_share, heard_speed
    cdef public double thigh_share, thigh_news_m_s, thigh_at_rest, standing_share, heard_thigh
    cdef public double give, give_by_fold, give_s, news_s, youth, youth_s, still_by_heard, knee_zero_share
    cdef public double delay_s
