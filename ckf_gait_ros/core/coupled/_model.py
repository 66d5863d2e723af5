"""How far the filter trusts each part of its model: standard deviations, in SI units."""

from ckf_gait_ros.core.parameters.coupled import CoupledParameters


class Model:
    """Drifts are over one second; measurements are for one sample at 100 Hz."""

    def __init__(self, parameters: CoupledParameters) -> None:
        self.velocity_drift = parameters.velocity_noise_m_s
        self.turn_drift = parameters.angle_noise_rad
        self.turn_drift_by_rate = 0.003  # the gyroscope's scale and alignment
        # Per m/s² of acceleration, and per m/s² that it changes between samples, which sampling
        # misses. The sacrum's sensor rides on soft tissue; a shank's is close to the bone.
        self.pelvis_drift_by_acc, self.shank_drift_by_acc = 0.01, 0.0025
        self.drift_by_jolt = 0.12
        self.floor_drift = 0.07  # a treadmill's belt changes speed
        self.gyro_bias_drift = 1e-4
        self.acc_bias_drift = 3e-3
        self.strap_drift_by_rate = 1e-4  # rad or m, per rad/s: straps creep only in motion

        # The foot rolls under a still ankle, and the heel starts to rise before that shows.
        self.still = parameters.still_ankle_stddev_m_s
        self.still_by_acc, self.still_by_rate, self.still_vertical_factor = 0.05, 0.1, 2.0
        # A bent spine moves the sacrum's sensor against the hips, hence more slack when sitting.
        self.thigh, self.thigh_by_fold = parameters.thigh_stddev_m, 0.08
        self.hinge, self.hinge_by_fold = parameters.hinge_stddev_m, 0.1
        self.hip_rotation, self.hip_adduction = 1.0, 3.0
        self.range = 0.05
        self.knee_min, self.knee_max = parameters.knee_min_rad, 2.7
        self.hip_min, self.hip_max = -0.7, 2.4

        # Two planted feet share a floor that may slope.
        self.floor, self.floor_slope = 0.03, 0.15
        self.seat, self.resting_m_s = 0.1, 0.07
        self.hips_share, self.ankle_share, self.heard_speed = 0.1, 0.06, 0.005
        self.thigh_share, self.thigh_news_m_s, self.thigh_at_rest = 0.08, 0.3, 0.01
        self.standing_share, self.heard_thigh = 0.02, 0.03
        self.give, self.give_by_fold, self.give_s, self.news_s = 0.03, 0.1, 0.7, 1.5
        self.youth, self.youth_s, self.still_by_heard, self.knee_zero_share = 2.0, 1.5, 0.0, 0.0

        self.delay_s = parameters.sensor_delay_s
