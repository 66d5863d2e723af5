"""What the observer is trained on. Fitting needs PyTorch, and is not tested here."""

import numpy as np
import pytest
from shared_data import shared

from ckf_gait_ros.core._observer.features import COUNT
from ckf_gait_ros.core._observer.network import ACTIVITIES, MEANS
from training.motion import retimed
from training.sources import FOLDS, optical_clips
from training.stances import with_lunges
from training.takes import takes


@pytest.fixture(scope="module")
def clips():
    return list(optical_clips(shared("motions"), ()))


def test_a_seed_gives_the_same_finite_takes(clips):
    first, again = (list(takes(clips, clips, 0.03, np.random.default_rng(1))) for _ in range(2))
    for take, same in zip(first, again, strict=True):
        assert all(np.array_equal(a, b) for a, b in zip(take, same, strict=True))
        assert (take.inputs.shape[1], take.answers.shape[1]) == (COUNT, MEANS)
        assert np.isfinite(take.inputs).all() and np.isfinite(take.answers).all()
        assert 0 <= take.activities.min() <= take.activities.max() < ACTIVITIES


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
