"""What the observer is trained on. Fitting needs PyTorch, and is not tested here."""

import numpy as np
import pytest
from checks import nonempty
from shared_data import shared

from ckf_gait_ros.core._observer.features import COUNT
from ckf_gait_ros.core._observer.network import ACTIVITIES, MEANS
from ckf_gait_ros.core.estimate import Activity
from training import bvh, labels, sensors
from training.kinds import Kind
from training.motion import lean, retimed, scaled
from training.scenes import scene
from training.sequences import motions, sequences
from training.sources import FOLDS, optical_clips
from training.stances import with_lunges


@pytest.fixture(scope="module")
def clips():
    return list(optical_clips(shared("motions"), ()))


def test_a_seed_gives_the_same_finite_sequences(clips):
    first, again = (list(sequences(clips, clips, 0.03, np.random.default_rng(1))) for _ in range(2))
    for sequence, same in zip(nonempty(first), again, strict=True):
        assert all(np.array_equal(a, b) for a, b in zip(sequence, same, strict=True))
        assert (sequence.inputs.shape[1], sequence.answers.shape[1]) == (COUNT, MEANS)
        assert np.isfinite(sequence.inputs).all() and np.isfinite(sequence.answers).all()
        assert 0 <= sequence.activities.min() <= sequence.activities.max() < ACTIVITIES


def test_each_person_of_a_virtual_recording_is_left_out_of_one_fold():
    trained = {str(np.load(path)["person"]) for path in shared("motions").glob("*.npz")}
    scored = {
        person
        for person in trained - {"gaitalytics_1"}  # never trained on
        if any(shared("activities").glob(f"{person}_*"))
    }
    assert sorted(scored) == sorted(person for people in FOLDS.values() for person in people)


def test_in_a_lunge_one_foot_stays_where_it_was(clips):
    exercise = next(clip.motion for clip in clips if not clip.motion.walks)
    standing = retimed(exercise, np.full(1500, 0.1), 100.0)
    lunging = with_lunges(standing, 1.0, 14.0, np.random.default_rng(2))
    moved = np.linalg.norm(lunging.ankles() - standing.ankles(), axis=1)
    assert moved.max() > 0.1
    assert moved.min(axis=0).max() < 0.03


@pytest.fixture(scope="module")
def standing(clips):
    exercise = next(clip.motion for clip in clips if not clip.motion.walks)
    return scaled(retimed(exercise, np.full(600, 0.1), 100.0), 0.86 / exercise.lengths[1:].sum())


def _held(standing, kind, seed, **options):
    random = np.random.default_rng(seed)
    motion, timing = scene(
        standing, kind, 3.0, 100.0, random, around_s=(2.0, 2.0), hold_s=6.0, **options
    )
    return motion, round(50.0 * (timing.there_s + timing.leave_s))


@pytest.mark.parametrize("seat_m", [0.35, 0.55, 0.75])
def test_a_seat_has_its_height_and_is_sitting(standing, seat_m):
    motion, row = _held(standing, Kind.SEAT, 0, seat_m=seat_m)
    over_ankles_m = motion.hips[2, row] - motion.ankles()[:, 2, row].mean()
    assert over_ankles_m == pytest.approx(seat_m + 0.02, abs=0.04)
    assert labels.activities(motion)[row] == Activity.SITTING


@pytest.mark.parametrize(
    "kind", sorted(set(Kind) - {Kind.SEAT, Kind.BACKWARD, Kind.STUMBLE, Kind.FREE})
)
def test_a_posture_is_smooth_ends_where_it_began_and_is_not_sitting(standing, kind):
    for seed in range(8):
        motion, row = _held(standing, kind, seed)
        activities = labels.activities(motion)
        assert activities[row] == Activity.OTHER
        assert set(activities) <= {Activity.STANDING, Activity.OTHER}
        assert np.abs(motion.hips[:, -1] - motion.hips[:, 0]).max() < 0.01
        assert np.isfinite(motion.thighs()).all()
        readings = sensors.read(motion, True, np.random.default_rng(seed), faults=0.0)
        assert np.abs(readings.gyr).max() < 15.0
        assert np.abs(readings.acc).max() < (100.0 if kind is Kind.FALL else 30.0)


def test_free_poses_keep_a_foot_planted_and_do_not_tie_the_thigh_to_the_pelvis(standing):
    held = []
    for seed in range(30):
        motion, row = _held(standing, Kind.FREE, seed)
        assert motion.speed(motion.ankles()).max(axis=1).min() < 0.3
        held.append(np.degrees([motion.thighs()[:, row].min(), lean(motion.zeroed(0))[row]]))
    assert np.ptp(held, axis=0).min() > 60.0
    assert abs(np.corrcoef(np.transpose(held))[0, 1]) < 0.5


def test_a_kind_that_is_left_out_is_neither_made_nor_read(clips):
    without = {Kind.CROUCH, Kind.LIE}
    fewer = list(optical_clips(shared("motions"), (), without))
    assert len(fewer) < len(clips)
    drawn = motions(fewer, fewer, np.random.default_rng(3), without)
    made = {kind for _ in range(80) for kind in np.unique(next(drawn)[0].kinds)}
    assert Kind.PICK_UP in made
    assert not made & {*without, Kind.FALL}


def test_a_converted_skeleton_bends_its_knees_forwards(tmp_path):
    def joint(name, offset, inner=""):
        return f"JOINT {name} {{ OFFSET {offset} CHANNELS 1 Xrotation {inner} }}"

    legs = [
        joint(
            f"{side}UpLeg",
            f"{x} 0 0",
            joint(f"{side}Leg", "0 -44 0", joint(f"{side}Foot", "0 -42 0")),
        )
        for side, x in (("Left", 9), ("Right", -9))
    ]
    root = "ROOT Hips { OFFSET 0 0 0 CHANNELS 4 Xposition Yposition Zposition Yrotation"
    rows = "".join(f"0 90 0 70 {-a} {2 * a} 0 {-a} {2 * a} 0\n" for a in range(41))
    path = tmp_path / "squat.bvh"
    path.write_text(f"{root} {' '.join(legs)} }}\nMOTION\nFrames: 41\nFrame Time: 0.025\n{rows}")
    np.savez(tmp_path / "squat.npz", person="someone", **bvh.clips([bvh.read(path)])[0])
    motion = next(optical_clips(tmp_path, ())).motion
    assert motion.lengths == pytest.approx([0.18, 0.44, 0.42])
    assert np.degrees(motion.knees()[:, -1]) == pytest.approx([80.0, 80.0], abs=1.0)
    assert np.degrees(motion.thighs()[:, -1]) == pytest.approx([40.0, 40.0], abs=1.0)
