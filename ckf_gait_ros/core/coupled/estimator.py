"""The coupled estimator: it starts filters, follows the one it trusts, and replaces a lost one."""

import math
from dataclasses import replace

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core._odometry import Odometry
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.coupled._activity import Activity
from ckf_gait_ros.core.coupled._candidate import PROBATION_S, Candidate, supporting_side
from ckf_gait_ros.core.coupled._limits import IMPOSSIBLE, objection
from ckf_gait_ros.core.coupled._model import Model
from ckf_gait_ros.core.coupled._start import MID_STANCE, SEATED, STANDING, UPRIGHT
from ckf_gait_ros.core.estimate import Estimate, Status
from ckf_gait_ros.core.samples import FootContacts, ImuFrame

_SETTLE_S = 0.1  # for the tilt filters
_RIVAL_PATIENCE_S = 4.0
_RELAPSE_S = 6.0
_STANDING_TOLERANCE_RAD = math.radians(7.0)
_SEATED_PELVIS_RAD = math.radians(-4.0)
_SEATED_SHANK_RAD = math.radians(20.0)
_STDDEVS_EVERY_S = 0.033  # they change slowly, and cost a sixth of a step
_SNAPSHOT_EVERY_S = 2.0
_REFINED_AFTER_S = 4.0


class CoupledEstimator:
    """Causal, for the frames of one epoch. `calibration` is refined as the wearer walks."""

    def __init__(self, config: Config, calibration: Calibration) -> None:
        self.calibration = calibration
        self._parameters = config.coupled
        self._limits = config.coupled.knee_min_rad, config.coupled.max_stddev_rad
        self._model = Model(config.coupled)
        self._activity = Activity(calibration)
        self._odometry = Odometry()
        self._leader: Candidate | None = None
        self._rival: Candidate | None = None
        self._status = Status.STARTING
        self._snapshot = calibration
        self._stepped_s = self._misfit_s = self._stddevs_age_s = 0.0
        self._lost_s, self._probation_s = -math.inf, PROBATION_S
        self._walked_s, self._snapshot_due_s = 0.0, _SNAPSHOT_EVERY_S

    def update(self, frame: ImuFrame, contacts: FootContacts) -> Estimate:
        activity = self._activity
        activity.update(frame, contacts)
        if self._leader:
            self._leader.step(activity)
        if self._status is not Status.TRACKING:
            self._search()
        leader = self._leader
        if leader is None or not math.isfinite(leader.filter.misfit):
            self._leader = None
            return self._not_valid(frame, "")
        if activity.stepping:
            self._stepped_s += activity.dt
            self._misfit_s += activity.dt * leader.filter.misfit
        angles, rates, pose = leader.skeleton.read(self._model.delay_s)
        self._stddevs_age_s += activity.dt
        if self._stddevs_age_s > _STDDEVS_EVERY_S:
            self._stddevs, self._stddevs_age_s = leader.skeleton.stddevs(), 0.0
        stddevs = self._stddevs
        pose = self._odometry.place(pose)
        doubt = leader.doubt or objection(angles, rates, stddevs, *self._limits)
        if doubt == IMPOSSIBLE:
            leader.distrust(doubt)
        if doubt or not leader.trusted:
            return self._not_valid(frame, doubt)._replace(
                angles=angles, rates=rates, stddevs=stddevs, pose=pose
            )
        self._status, self._rival = Status.TRACKING, None
        if activity.stepping:
            self._refine(leader)
        return Estimate(frame.stamp_ns, Status.TRACKING, "", angles, rates, stddevs, pose)

    def _walking_misfit(self) -> float:
        """The mean misfit over all the steps so far; infinite before there are any."""
        return self._misfit_s / self._stepped_s if self._stepped_s > 0.3 else math.inf

    def _latest_calibration(self) -> Calibration:
        """`calibration`, without waiting to see that tracking goes on."""
        if self._leader is None or self._status is not Status.TRACKING:
            return self.calibration
        return replace(
            self._leader.refined_calibration(), refined=self._walked_s >= _REFINED_AFTER_S
        )

    def _not_valid(self, frame: ImuFrame, doubt: str) -> Estimate:
        self._snapshot = self.calibration  # the newer one may hold the error
        if self._status is Status.STARTING:
            return Estimate(frame.stamp_ns, Status.STARTING, "stand upright, or take a step")
        if self._status is Status.TRACKING and self._leader and self._leader.doubt:
            # Whatever loses one filter after another is still there: ask more of the next.
            now_s = self._activity.pelvis.age_s
            again = now_s - self._lost_s < _RELAPSE_S
            self._probation_s = (
                min(3.0 * self._probation_s, _RELAPSE_S / 2) if again else 1.5 * PROBATION_S
            )
            self._lost_s = now_s
        self._status = Status.LOST
        cause = doubt or "finding the pose again"
        return Estimate(frame.stamp_ns, Status.LOST, f"{cause}; stand upright, or take a step")

    def _search(self) -> None:
        """Start a filter whenever the pose can be guessed, and let the better one lead."""
        activity, leader = self._activity, self._leader
        for candidate in filter(None, (leader, self._rival)):
            candidate.probation_s = self._probation_s
        if self._rival:
            self._rival.step(activity)
        if activity.pelvis.age_s < _SETTLE_S:
            return
        if activity.rest_s >= 0.25 and self._is_standing():
            self._lead(Candidate(self._model, self.calibration, activity, STANDING)).trusted = True
        elif rival := self._rival:
            if rival.trusted or (rival.ready and (leader is None or leader.doubt)):
                self._lead(rival)
            elif rival.doubt or rival.age_s > _RIVAL_PATIENCE_S + rival.probation_s:
                self._rival = None
        elif supporting_side(activity) is not None:
            self._rival = Candidate(self._model, self.calibration, activity, MID_STANCE)
        elif activity.planted_s >= 0.25 and (
            leader is None or (leader.doubt and leader.age_s > 1.0)
        ):
            guess = SEATED if self._looks_seated() else UPRIGHT
            self._lead(Candidate(self._model, self.calibration, activity, guess))

    def _lead(self, candidate: Candidate) -> Candidate:
        self._leader, self._rival = candidate, None
        self._odometry.rejoin()
        self._stddevs_age_s = math.inf
        return candidate

    def _ups(self) -> list[tuple[float, float, float]]:
        """The direction of up in each segment's axes."""
        tilts = self._activity.pelvis, self._activity.left, self._activity.right
        return [
            vec.unit(vec.unrotate(sensor.mounting, tilt.mean_acc))
            for sensor, tilt in zip(self.calibration.sensors, tilts, strict=True)
        ]

    def _is_standing(self) -> bool:
        """Sitting tips the pelvis back by some 20°, and seldom leaves both shanks upright."""
        if not (self._parameters.trust_standing_start and self.calibration.standing_seen):
            return False
        if self._leader and self._leader.trusted and self._leader.filter.posture.seated:
            return False
        return all(up[2] > math.cos(_STANDING_TOLERANCE_RAD) for up in self._ups())

    def _looks_seated(self) -> bool:
        pelvis, left, right = (math.atan2(-up[0], up[2]) for up in self._ups())
        return pelvis < _SEATED_PELVIS_RAD or abs(left + right) > 2.0 * _SEATED_SHANK_RAD

    def _refine(self, leader: Candidate) -> None:
        """Adopt the filter's calibration once it has tracked well for a while after it."""
        self._walked_s += self._activity.dt
        if self._walked_s >= self._snapshot_due_s:
            self._snapshot_due_s += _SNAPSHOT_EVERY_S
            refined = self.calibration.refined or self._walked_s >= _REFINED_AFTER_S
            self.calibration = self._snapshot
            self._snapshot = replace(leader.refined_calibration(), refined=refined)
