"""The second stage: frames in, foot contacts and events out."""

from ckf_gait_ros.core.gait._steps import Steps
from ckf_gait_ros.core.samples import ContactEvent, FootContacts, ImuFrame


class StepDetector(Steps):
    """The detector that `config.step_detector` names. It reads the sensors, never the estimate."""

    def update(self, frame: ImuFrame) -> tuple[FootContacts, tuple[ContactEvent, ...]]:
        """The feet's state at this frame, and the events that it revealed."""
        record = self.detected(frame)
        return record.contacts, record.events
