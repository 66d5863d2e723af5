import numpy as np
import pytest
from checks import nonempty
from paper_support import simulated
from scipy.spatial.transform import Rotation
from shared_data import recorded_frames

from ckf_gait_ros.core.paper.variance_detector import VarianceDetector
from ckf_gait_ros.core.parameters.paper import PaperParameters
from ckf_gait_ros.core.samples import INITIAL_CONTACT, TOE_OFF
from ckf_gait_ros.sim.activities import Stand


def detected(frames, **parameters):
    detector = VarianceDetector(PaperParameters(**parameters))
    contacts, events = zip(*map(detector.update, frames), strict=True)
    return contacts, [event for some in events for event in some]


@pytest.mark.parametrize(("window_s", "threshold"), [(0.25, 1.0), (0.15, 3.0)])
def test_contact_is_the_trailing_variance_of_the_world_acceleration(window_s, threshold):
    frames = recorded_frames("neura_s02_ankle")
    contacts, _ = detected(frames, contact_window_s=window_s, contact_variance_m2_s4=threshold)
    count = round(window_s * 100)
    for side in (0, 1):
        samples = [frame.samples[1 + side] for frame in frames]
        turns = Rotation.from_quat([np.roll(sample.quat, -1) for sample in samples])
        world = turns.apply([sample.acc for sample in samples])
        windows = np.lib.stride_tricks.sliding_window_view(world, count, axis=0)
        variance = windows.var(axis=2, ddof=1).sum(axis=1)[1:]
        still = np.array([contact.still[side] for contact in contacts[count:]])
        assert 0.5 < still.mean() < 0.9
        assert nonempty(still[variance < 0.85 * threshold]).all()
        assert not nonempty(still[variance > 1.15 * threshold]).any()


@pytest.mark.parametrize("rate_hz", [40.0, 100.0, 500.0])
def test_each_step_gives_one_toe_off_and_one_contact(rate_hz):
    walk = simulated(rate_hz=rate_hz)
    contacts, events = detected(walk.frames())
    for side in (0, 1):
        ours = [event for event in events if event.side == side]
        true = [event for event in walk.events if event.side == side]
        assert len(true) - 1 <= len(ours) <= len(true)
        assert {event.kind for event in ours[::2]} == {TOE_OFF}
        assert {event.kind for event in ours[1::2]} == {INITIAL_CONTACT}
        for event, truth in zip(ours, true, strict=False):
            assert abs(event.stamp_ns - truth.stamp_ns) < 0.25e9
            assert event.stamp_ns <= event.detected_ns
        assert contacts[-1].changed_ns[side] == ours[-1].stamp_ns


def test_a_new_epoch_waits_for_a_full_window_and_makes_no_event():
    frames = list(simulated(Stand(1.0)).frames())
    contacts, events = detected(frames + [frame._replace(epoch=1) for frame in frames])
    still = [all(contact.still) for contact in contacts]
    assert still == ([False] * 25 + [True] * (len(frames) - 25)) * 2
    assert not events
