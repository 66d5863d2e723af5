"""The thigh is raised as far as the observer has it."""

from ckf_gait_ros.core.coupled._measurements.base import Measurement
from ckf_gait_ros.core.estimate import Activity

_WEIGHT = 0.06  # the observer's errors last for about a second, which is twenty predictions
_PLANTED = 2.0  # times more as the pelvis moves with no step, which would show the errors
_LEAST_RAD = 0.03  # real sensors are worse than those that it was trained on


class ObservedThigh(Measurement):
    """Its angle from its direction in standing, less the soft tissue's error."""

    def weight(self, row: int) -> float:
        inputs, prediction = self.inputs, self.inputs.prediction
        if not (inputs.observed and inputs.aided and prediction.posture_known):
            return 0.0
        # At rest nothing is learned about the posture. Standing always has the same height, so
        # mere sway is enough for it.
        moving = inputs.moving
        if inputs.pelvis_rests:  # a seat stays the same while the legs exercise
            moving *= 1.0 - prediction.probability_of(Activity.SITTING)
        part = moving * max(inputs.observer_weight, prediction.probability_of(Activity.STANDING))
        if not (inputs.stance.strides() or inputs.pelvis_rests):
            part *= _PLANTED
        return _WEIGHT * part

    def linearise(self, row: int) -> float:
        return self.inputs.prediction.thigh(self.leg.side) - self.leg.raise_row()

    def stddev(self, row: int) -> float:
        return self.inputs.prediction.thigh_stddev(self.leg.side) + _LEAST_RAD
