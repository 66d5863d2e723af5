"""The paper's own calibration, for a lab that has a reference such as optical capture."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibration import Calibration, SensorCalibration
from ckf_gait_ros.core.errors import CalibrationError
from ckf_gait_ros.core.estimate import POINTS, SEGMENTS
from ckf_gait_ros.core.paper._orientation import SensorOrientation, about_vertical
from ckf_gait_ros.core.parameters.body import BodyParameters
from ckf_gait_ros.core.parameters.paper import PaperParameters
from ckf_gait_ros.core.samples import SENSORS, ImuFrame, Quat

Array = NDArray[np.float64]

_SENSOR_POINTS = ("pelvis", "left_ankle", "right_ankle")
_LENGTHS = {
    "hip_width_m": ("left_hip", "right_hip"),
    "left_thigh_m": ("left_hip", "left_knee"),
    "right_thigh_m": ("right_hip", "right_knee"),
    "left_shank_m": ("left_knee", "left_ankle"),
    "right_shank_m": ("right_knee", "right_ankle"),
}
_SPAN_S = 0.1  # accelerations are compared over this long, which takes out the markers' noise
_LEAST_AGREEMENT = 0.5
_LEAST_ACC_M_S2 = 0.1
_UNCALIBRATED = SensorCalibration(mounting=(1.0, 0.0, 0.0, 0.0), lever_m=(0.0, 0.0, 0.0))


class LabCalibration(NamedTuple):
    """For `PaperEstimator(config, lab.calibration, headings=lab.headings)`."""

    calibration: Calibration
    headings: tuple[float, float, float]
    """The turn about the vertical from each sensor's world to the reference's, in rad."""


def calibrate_with_reference(
    frames: Sequence[ImuFrame],
    positions: ArrayLike,
    orientations: ArrayLike,
    *,
    height_m: float,
    pose_rows: slice = slice(None),
    parameters: PaperParameters | None = None,
) -> LabCalibration:
    """Headings, mountings and lengths from n frames of walking and the reference at their times.

    `positions` is (n, 7, 3) in m, in the order of `POINTS`, and `orientations` is (n, 5, 4), in the
    order of `SEGMENTS`; both are NaN where unknown. `pose_rows` is the known pose that gives the
    mountings; by default all rows are averaged.
    """
    points = _checked(positions, (len(frames), len(POINTS), 3), "positions")
    segments = _checked(orientations, (len(frames), len(SEGMENTS), 4), "orientations")
    time_s = np.array([frame.stamp_ns - frames[0].stamp_ns for frame in frames]) * 1e-9
    steps_s = np.diff(time_s, prepend=0.0).tolist()
    sensors, headings = [], []
    for index, name in enumerate(SENSORS):
        source = SensorOrientation(_UNCALIBRATED, (parameters or PaperParameters()).tilt_time_s)
        samples = [frame.samples[index] for frame in frames]
        quats = list(map(source.update, samples, steps_s))
        acc = [vec.rotate(quat, sample.acc) for quat, sample in zip(quats, samples, strict=True)]
        try:
            heading = search_heading(time_s, acc, points[:, POINTS.index(_SENSOR_POINTS[index])])
            known = segments[pose_rows, SEGMENTS.index(name)]
            mounting = mounting_from_pose(quats[pose_rows], known, heading)
        except CalibrationError as error:
            raise CalibrationError(f"{name}: {error}") from None
        headings.append(heading)
        sensors.append(replace(_UNCALIBRATED, mounting=mounting))
    calibration = Calibration(
        body=_measured_body(points, height_m), sensors=(sensors[0], sensors[1], sensors[2])
    )
    return LabCalibration(calibration, (headings[0], headings[1], headings[2]))


def search_heading(time_s: ArrayLike, acc: ArrayLike, positions: ArrayLike) -> float:
    """The turn about the vertical, in rad, that best lays a sensor's acceleration on a reference's.

    `time_s` (n,) is evenly spaced. `acc` (n, 3) is in the sensor's z-up world, in m/s², with or
    without gravity. `positions` (n, 3) is of a point near the sensor, in m, NaN where unknown. The
    least-squares turn has a closed form, so no grid of angles is tried.
    """
    times = np.asarray(time_s, float)
    ours = _checked(acc, (len(times), 3), "acc")[:, :2] @ np.array([1.0, 1.0j])
    theirs = _checked(positions, (len(times), 3), "positions")[:, :2] @ np.array([1.0, 1.0j])
    step_s = float(np.median(np.diff(times))) if len(times) > 1 else 0.0
    lag = max(round(_SPAN_S / step_s), 1) if step_s > 0.0 else len(times)
    if len(times) <= 4 * lag:
        raise CalibrationError("the heading search needs a few steps of walking, at rising times")
    # A second difference over `lag` rows is the acceleration under a triangular window.
    theirs = (theirs[2 * lag :] - 2.0 * theirs[lag:-lag] + theirs[: -2 * lag]) / (lag * step_s) ** 2
    ours = np.convolve(ours, (lag - np.abs(np.arange(-lag, lag + 1))) / lag**2, "valid")
    known = np.isfinite(ours) & np.isfinite(theirs)
    ours, theirs = ours[known], theirs[known]
    if not np.sum(np.abs(theirs) ** 2) > len(theirs) * _LEAST_ACC_M_S2**2:
        raise CalibrationError("the reference hardly moves; the heading search needs walking")
    product = np.vdot(ours, theirs)
    if not abs(product) > _LEAST_AGREEMENT * np.linalg.norm(ours) * np.linalg.norm(theirs):
        raise CalibrationError(
            "no heading makes the accelerations agree; check the reference's clock and sides"
        )
    return float(np.angle(product))


def mounting_from_pose(sensor: ArrayLike, segment: ArrayLike, heading: float = 0.0) -> Quat:
    """The mounting, sensor⁻¹ × segment, from orientations that were taken at the same moments.

    Each is one quaternion or (n, 4); rows with NaN are left out, and the rest averaged. `heading`
    turns the sensor's world into the segment's, in rad.
    """
    sensors, segments = np.atleast_2d(np.asarray(sensor, float), np.asarray(segment, float))
    _checked(sensors, (len(sensors), 4), "the sensor's orientations")
    _checked(segments, sensors.shape, "the segment's orientations")
    turn = about_vertical(heading)
    mountings = np.array(
        [
            vec.multiply(vec.conjugate(vec.multiply(turn, tuple(ours))), tuple(theirs))
            for ours, theirs in zip(sensors.tolist(), segments.tolist(), strict=True)
        ]
    ).reshape(-1, 4)
    mountings = mountings[np.linalg.norm(mountings, axis=1) > 0.5]
    if not len(mountings):
        raise CalibrationError("the reference has no orientation in the known pose")
    # The principal eigenvector is the mean rotation, whatever the signs of the quaternions.
    w, x, y, z = np.linalg.eigh(mountings.T @ mountings)[1][:, 3].tolist()
    return (w, x, y, z) if w >= 0.0 else (-w, -x, -y, -z)


def _measured_body(points: Array, height_m: float) -> Body:
    lengths = {}
    for name, (start, end) in _LENGTHS.items():
        apart = np.linalg.norm(
            points[:, POINTS.index(start)] - points[:, POINTS.index(end)], axis=1
        )
        if np.isfinite(apart).any():
            lengths[name] = float(np.nanmedian(apart))
    return Body.from_parameters(BodyParameters(height_m=height_m, **lengths))


def _checked(values: ArrayLike, shape: tuple[int, ...], name: str) -> Array:
    array = np.asarray(values, float)
    if array.shape != shape:
        raise CalibrationError(f"{name} must have the shape {shape}, not {array.shape}")
    return array
