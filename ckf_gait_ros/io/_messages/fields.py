"""Between ROS messages and the core's types. A message is refilled, which costs less than anew."""

from typing import Any

from ckf_gait_ros.core.estimate import ANGLES, Estimate, Status, Stride
from ckf_gait_ros.core.samples import ContactEvent, FootContacts, ImuFrame, ImuSample

_RATES = tuple(f"{angle}_rate" for angle in ANGLES)
_STDDEVS = tuple(f"{angle}_stddev" for angle in ANGLES)
_NUMBERS = (*ANGLES, *_RATES, *_STDDEVS, "left_phase", "right_phase")

ABSENT = -1.0  # REP 145: the first covariance of a field that the driver does not give


def stamp_ns(stamp: Any) -> int:
    return int(stamp.sec * 1_000_000_000 + stamp.nanosec)


def fill_stamp(stamp: Any, time_ns: int) -> Any:
    stamp.sec, stamp.nanosec = divmod(time_ns, 1_000_000_000)
    return stamp


def sample_from(message: Any) -> ImuSample:
    a, w, q = message.linear_acceleration, message.angular_velocity, message.orientation
    quat = None if message.orientation_covariance[0] == ABSENT else (q.w, q.x, q.y, q.z)
    return ImuSample(stamp_ns(message.header.stamp), (a.x, a.y, a.z), (w.x, w.y, w.z), quat)


def fill_imu(message: Any, sample: ImuSample) -> Any:
    a, w, q = message.linear_acceleration, message.angular_velocity, message.orientation
    fill_stamp(message.header.stamp, sample.stamp_ns)
    a.x, a.y, a.z = map(float, sample.acc)
    w.x, w.y, w.z = map(float, sample.gyr)
    q.w, q.x, q.y, q.z = map(float, sample.quat or (0.0, 0.0, 0.0, 0.0))
    message.orientation_covariance[0] = ABSENT if sample.quat is None else 0.0
    return message


def fill_frame(message: Any, frame: ImuFrame, age_ns: int) -> Any:
    pelvis, left, right = frame.samples
    fill_stamp(message.header.stamp, frame.stamp_ns)
    message.linear_acceleration[:] = (*pelvis.acc, *left.acc, *right.acc)
    message.angular_velocity[:] = (*pelvis.gyr, *left.gyr, *right.gyr)
    orientations: list[float] = []
    for sample in frame.samples:
        w, x, y, z = sample.quat or (0.0, 0.0, 0.0, 0.0)
        orientations += (x, y, z, w)
    message.orientation[:] = orientations
    message.epoch = frame.epoch
    message.age = age_ns * 1e-9
    message.fault = frame.fault
    return message


def frame_from(message: Any) -> ImuFrame:
    stamp = stamp_ns(message.header.stamp)
    acc = tuple(message.linear_acceleration.tolist())
    gyr = tuple(message.angular_velocity.tolist())
    orientations = message.orientation.tolist()
    samples = []
    for i in range(3):
        x, y, z, w = orientations[4 * i : 4 * i + 4]
        quat = (w, x, y, z) if w or x or y or z else None
        samples.append(ImuSample(stamp, acc[3 * i : 3 * i + 3], gyr[3 * i : 3 * i + 3], quat))
    return ImuFrame(stamp, (samples[0], samples[1], samples[2]), message.epoch, message.fault)


def fill_contacts(message: Any, contacts: FootContacts) -> Any:
    fill_stamp(message.header.stamp, contacts.stamp_ns)
    message.left_on_ground, message.right_on_ground = map(bool, contacts.on_ground)
    message.has_stillness = True
    message.left_still, message.right_still = map(bool, contacts.still)
    fill_stamp(message.left_changed, contacts.changed_ns[0])
    fill_stamp(message.right_changed, contacts.changed_ns[1])
    return message


def contacts_from(message: Any) -> FootContacts:
    return FootContacts(
        stamp_ns(message.header.stamp),
        (message.left_on_ground, message.right_on_ground),
        (message.left_still, message.right_still),
        (stamp_ns(message.left_changed), stamp_ns(message.right_changed)),
    )


def fill_event(message: Any, event: ContactEvent) -> Any:
    fill_stamp(message.header.stamp, event.stamp_ns)
    fill_stamp(message.detected_at, event.detected_ns)
    message.side, message.event = event.side, event.kind
    return message


def event_from(message: Any) -> ContactEvent:
    return ContactEvent(
        stamp_ns(message.header.stamp), message.side, message.event, stamp_ns(message.detected_at)
    )


def fill_angles(message: Any, estimate: Estimate) -> Any:
    fill_stamp(message.header.stamp, estimate.stamp_ns)
    message.valid = estimate.valid
    message.status = int(estimate.status)
    message.reason = estimate.reason
    numbers = (*estimate.angles, *estimate.rates, *estimate.stddevs, *estimate.phase)
    for name, value in zip(_NUMBERS, numbers, strict=True):
        setattr(message, name, value)
    return message


def estimate_from(message: Any) -> Estimate:
    """All but the pose, which is on /tf."""
    return Estimate(
        stamp_ns(message.header.stamp),
        Status(message.status),
        message.reason,
        angles=tuple(getattr(message, name) for name in ANGLES),
        rates=tuple(getattr(message, name) for name in _RATES),
        stddevs=tuple(getattr(message, name) for name in _STDDEVS),
        phase=(message.left_phase, message.right_phase),
    )


def fill_stride(message: Any, stride: Stride) -> Any:
    fill_stamp(message.header.stamp, stride.end_ns)
    fill_stamp(message.start, stride.start_ns)
    message.side = stride.side
    message.duration = stride.duration_s
    message.length = stride.length_m
    message.speed = stride.speed_m_s
    message.stance_share = stride.stance_share
    message.knee_range = stride.knee_range_rad
    message.hip_range = stride.hip_range_rad
    return message


def stride_from(message: Any) -> Stride:
    return Stride(
        start_ns=stamp_ns(message.start),
        end_ns=stamp_ns(message.header.stamp),
        side=message.side,
        duration_s=message.duration,
        length_m=message.length,
        speed_m_s=message.speed,
        stance_share=message.stance_share,
        knee_range_rad=message.knee_range,
        hip_range_rad=message.hip_range,
    )
