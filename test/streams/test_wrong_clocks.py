"""Loggers that were started by hand: the motion shows their clocks, or nothing is valid."""

import functools
import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from shared_data import needs_recordings, recorded_frames
from stand_ins import frames_like

from ckf_gait_ros.core import offline
from ckf_gait_ros.core._observer import network
from ckf_gait_ros.core._timing import monitor
from ckf_gait_ros.core._timing import trial as replays
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.parameters.sync import SyncParameters
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import INITIAL_CONTACT, SENSORS, ImuFrame
from ckf_gait_ros.core.streams.synchronizer import Synchronizer
from ckf_gait_ros.io.frames import Frames
from ckf_gait_ros.io.recording import Recording
from ckf_gait_ros.sim.activities import Lunge, Squat, Stand, Turn, Walk
from ckf_gait_ros.sim.wearer import simulate
from evaluation.alterations import EVEN, Misclocked
from evaluation.scoring import rms
from evaluation.trial import Trial

CONFIG = Config()


@functools.cache
def simulation():
    return simulate([Stand(10.0), Walk(7.0), Turn(180.0, speed_m_s=0.5), Walk(7.0), Stand(10.0)])


@functools.cache
def walk(name):
    frames = list(simulation().frames()) if name == "simulated" else recorded_frames(name)
    return frames, Trial.self_calibrated(frames, CONFIG, "offline")


def mended(frames, leads_s, skews=EVEN):
    source = Misclocked(frames, leads_s, skews).frames(hindsight=True)
    return list(source()), source.warnings


@pytest.mark.parametrize(
    ("name", "leads_s", "skews", "blamed"),
    [
        ("simulated", (0.0, -0.12, 0.0), EVEN, ["left_shank"]),
        ("simulated", (0.4, 0.0, 0.0), EVEN, ["pelvis"]),
        ("simulated", (0.0, 9.7, -3.3), EVEN, ["left_shank", "right_shank"]),
        ("simulated", EVEN, (0.0, 0.0, 0.01), ["right_shank"]),
        ("kuopio_walk", (0.0, -0.12, 0.0), EVEN, ["left_shank"]),
        ("kuopio_walk", EVEN, (0.0, 0.01, 0.0), ["left_shank"]),
        ("neura_s02_ankle", (0.0, 0.0, 2.5), EVEN, ["right_shank"]),
    ],
)
def test_offline_a_wrong_clock_is_mended_and_named(name, leads_s, skews, blamed):
    frames, clean = walk(name)
    aligned, warnings = mended(frames, leads_s, skews)
    assert [each.partition(":")[0] for each in warnings if "its clock is" in each] == blamed
    trial = Trial.self_calibrated(aligned, CONFIG, "offline")
    assert trial.valid.mean() > 0.9
    assert rms(trial.differences_deg(clean)) < 1.0


def test_a_slow_drift_that_shows_only_after_minutes_is_mended():
    frames = list(simulate([Stand(2.0), Walk(9.0), Stand(220.0), Walk(9.0)]).frames())
    aligned, warnings = mended(frames, EVEN, (0.0, 3e-4, 0.0))
    assert warnings[0].startswith("left_shank") and "% fast" in warnings[0]
    true = {frame.stamp_ns: frame.samples[1].gyr for frame in frames}
    errors = [np.subtract(f.samples[1].gyr, true[f.stamp_ns]) for f in aligned[-500:]]
    assert rms(np.array(errors)) < 0.1


def test_steady_steps_cannot_tell_the_stride_so_nothing_is_valid():
    frames = list(simulate([Walk(24.0)]).frames())[400:-400]
    with pytest.raises(GaitError, match=r"left_shank: its clock differs.*no start, stop or turn"):
        mended(frames, (0.0, 2.35, 0.0))
    assert mended(frames, EVEN) == (frames, [])


@pytest.mark.parametrize("name", ["stroke_01", "stroke_03", "parkinson_pt3_visit12"])
@pytest.mark.parametrize("hindsight", [False, True])
def test_a_limp_is_not_a_lag(name, hindsight):
    frames = frames_like(name)[:6000]
    assert list(Misclocked(frames).frames(hindsight=hindsight)()) == frames


@pytest.mark.parametrize("hindsight", [False, True])
def test_exercises_are_not_a_walk_with_a_wrong_clock(hindsight):
    frames = list(simulate([Stand(2.0), *[Squat(2.0)] * 5, *[Lunge(2.5)] * 4]).frames())
    source = Misclocked(frames).frames(hindsight=hindsight)
    assert [frame[:2] for frame in source()] == [frame[:2] for frame in frames]
    assert not any("clock" in each for each in source.warnings)


def test_swapped_legs_are_not_mended_as_a_pelvis_that_is_a_step_late():
    frames = [
        ImuFrame(stamp_ns, (pelvis, right, left))
        for stamp_ns, (pelvis, left, right), *_ in walk("simulated")[0]
    ]
    assert mended(frames, EVEN) == (frames, [])


@pytest.mark.parametrize(
    "parameters", [{"stamps": "header"}, {"left_shank_time_offset_s": 0.12}], ids=str
)
def test_the_users_word_on_a_clock_stands(parameters):
    source = Misclocked(walk("simulated")[0], (0.0, -0.12, 0.0))
    frames = Frames(Recording(source, SENSORS), SyncParameters(**parameters), hindsight=True)
    assert sum(1 for _ in frames()) > 3000
    assert frames.warnings == []


def live(leads_s):
    """The outputs from the end of the seventh stride on."""
    truth = simulation()
    pipeline = Pipeline(CONFIG, truth.calibration)
    readings = Misclocked(walk("simulated")[0], leads_s).samples(SENSORS)
    outputs = [output for reading in readings for output in pipeline.push(*reading)]
    stamps = [output.frame.stamp_ns for output in outputs]
    assert stamps == sorted(set(stamps))
    from_ns = [event.stamp_ns for event in truth.events if event.kind == INITIAL_CONTACT][14]
    return [output for output in outputs if output.frame.stamp_ns > from_ns], pipeline


@pytest.mark.parametrize("leads_s", [(0.0, -0.15, 0.0), (0.0, 0.0, 0.08), (0.12, 0.0, 0.0)])
def test_live_a_small_offset_is_followed(leads_s):
    outputs, pipeline = live(leads_s)
    trial = Trial.of(outputs)
    assert trial.valid[-1200:].all()
    assert rms(trial.differences_deg(walk("simulated")[1])) < 3.0
    corrected = [bool(health.corrections) for health in pipeline.synchronizer.health()]
    assert corrected == [bool(lead_s) for lead_s in leads_s]


@pytest.mark.parametrize(("sensor", "lead_s"), [(1, 0.3), (2, -0.55), (0, 0.25), (1, -1.6)])
def test_live_a_large_offset_is_not_valid_and_the_reason_names_the_clock(sensor, lead_s):
    outputs, pipeline = live([lead_s * (each == sensor) for each in range(3)])
    assert not any(output.estimate.valid for output in outputs)
    reason = outputs[100].estimate.reason
    assert reason.startswith(f"{SENSORS[sensor]}: by the motion, its clock")
    assert pipeline.synchronizer.health()[sensor].fault == outputs[-1].estimate.reason


def test_stamps_that_are_vouched_for_are_neither_kept_nor_searched(monkeypatch):
    monkeypatch.delattr(monitor.Recorder, "add")
    config = CONFIG.updated({"node.synchronized_stamps": True})
    synchronizer = Synchronizer(config.sync, config=config)
    readings = Misclocked(walk("simulated")[0], (0.0, 0.3, 0.0)).samples(SENSORS)
    frames = [frame for reading in readings for frame in synchronizer.push(*reading)]
    assert len(frames) > 3000
    assert not any(frame.fault for frame in frames)
    assert synchronizer.take_notices() == []


@needs_recordings
@pytest.mark.parametrize("name", ["neura_s02_ankle", "parkinson_pt5_visit27", "stroke_02"])
def test_live_soft_steps_on_right_clocks_start_no_replay(name, monkeypatch):
    monkeypatch.delattr(replays, "FilterBank")
    frames = recorded_frames(name)[:6000]
    assert list(Misclocked(frames).frames(hindsight=False)()) == frames


@pytest.mark.parametrize("swapped", [False, True], ids=["replaced", "none can replace it"])
def test_offline_a_calibration_that_never_fitted_gives_no_early_row(swapped):
    w, x, y, z = simulation().calibration.sensors[1].mounting
    up = Rotation.from_quat((x, y, z, w)).apply((0.0, 0.0, 1.0))
    slid = Rotation.from_rotvec(up * np.pi / 2).as_matrix()  # a quarter of the way round the shank

    def turned(vector):
        return tuple((slid @ vector).tolist())

    frames = [
        ImuFrame(stamp_ns, (a, b._replace(acc=turned(b.acc), gyr=turned(b.gyr)), c))
        for stamp_ns, (a, b, c), *_ in walk("simulated")[0]
    ]
    if swapped:
        frames = [ImuFrame(stamp_ns, (a, c, b)) for stamp_ns, (a, b, c), *_ in frames]
    config, notices = CONFIG.updated({"coupled.trust_standing_start": True}), []
    outputs = list(offline.process(frames.copy, config, simulation().calibration, notices.append))
    if swapped:
        assert not any(output.estimate.valid for output in outputs[:1200])
        assert "left_shank" in outputs[100].estimate.reason
    else:
        assert rms(Trial.of(outputs).differences_deg(walk("simulated")[1])) < 1.0
        assert "does not fit left_shank" in notices[0]


def test_with_the_observer_off_the_search_for_a_lag_does_without_it(monkeypatch, tmp_path):
    pipeline = Pipeline(CONFIG.updated({"coupled.observer": False}), simulation().calibration)
    source = Misclocked(walk("simulated")[0], (0.0, -0.12, 0.0))
    monkeypatch.setattr(network, "WEIGHTS", tmp_path / "missing.npz")
    for sensor, sample, _ in source.samples(SENSORS):
        pipeline.push(sensor, sample)
    assert any("left_shank: its clock is" in each for each in pipeline.take_notices())


def test_the_streams_import_no_estimator():
    code = "import sys, ckf_gait_ros.core.streams._streams; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "core.streams._stream" in modules
    assert "core.coupled" not in modules and "core.paper" not in modules
