"""How far the filter trusts each part of its model: standard deviations, in SI units."""

from ckf_gait_ros.core.parameters.coupled import CoupledParameters


class Model:
    """Drifts are over one second; measurements are for one sample at 100 Hz.

    The sizes were tuned on the recordings that docs/accuracy.md names.
    """

    def __init__(self, parameters: CoupledParameters) -> None:
        self.velocity_drift = parameters.velocity_noise_m_s
        self.turn_drift = parameters.angle_noise_rad
        self.turn_drift_by_rate = 0.001  # the gyroscope's scale and alignment
        # Per m/s² of acceleration, and per m/s² that it changes between samples, which sampling
        # misses. The sacrum's sensor rides on soft tissue; a shank's is close to the bone.
        self.pelvis_drift_by_acc, self.shank_drift_by_acc = 0.006, 0.0025
        self.drift_by_jolt = 0.05
        self.floor_drift = 0.04  # a treadmill's belt changes speed
        self.gyro_bias_drift, self.acc_bias_drift = 1e-4, 3e-3  # of a MEMS sensor that warms up
        self.strap_drift_by_rate = 1e-4  # rad or m, per rad/s: straps creep only in motion

        # The foot rolls under a still ankle, and the heel starts to rise before that shows.
        self.still = parameters.still_ankle_stddev_m_s
        self.still_by_acc, self.still_by_rate, self.still_vertical_factor = 0.1, 0.1, 2.0
        # A bent spine moves the sacrum's sensor against the hips, hence more slack when sitting.
        self.thigh, self.thigh_by_fold = parameters.thigh_stddev_m, 0.1
        self.hinge, self.hinge_by_fold = parameters.hinge_stddev_m, 0.1
        # It also misstates the thigh's angle, by an error that lasts about a step while moving.
        self.give, self.give_by_fold, self.give_s = 0.045, 0.13, 0.4
        # Just enough to keep what nothing else shows from drifting.
        self.hip_rotation, self.hip_adduction = 1.0, 3.0
        # Joints end softly, at about the ranges of a supple adult.
        self.range = 0.05
        self.knee_min, self.knee_max = parameters.knee_min_rad, 2.7
        self.inferred_knee = 0.035  # with no standing seen, the straightest knee is taken as zero
        self.hip_min, self.hip_max = -0.7, 2.4

        # Two planted feet share a floor that may slope, and a seat keeps its height.
        self.floor, self.floor_slope, self.seat, self.seated_speed = 0.03, 0.15, 0.1, 0.015
        # The observer's errors last for about a second, so each of its twenty opinions a second is
        # only this share of a measurement; and it is never believed closer than these deviations.
        self.hips_share, self.ankle_share, self.thigh_share = 0.06, 0.02, 0.04
        self.heard_speed, self.heard_thigh = 0.03, 0.03
        # Hips this fast give it a fresh view. At rest it only repeats itself, so it counts for this
        # part of that share; but standing, unlike a seat, always has the same height.
        self.brisk, self.thigh_at_rest, self.standing_share = 0.15, 0.01, 0.04
        # Per rad² of a raised thigh. Sensor geometry is exact in walking, and rough near a seat.
        self.thigh_by_raise = 2.0

        self.delay_s = parameters.sensor_delay_s
