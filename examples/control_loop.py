"""A control loop on `core`, without ROS. A simulated wearer stands in for the sensors."""

import math
from collections.abc import Iterator

from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.estimate import ANGLES
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import ImuSample
from ckf_gait_ros.sim.wearer import simulate

LEFT_KNEE = ANGLES.index("left_knee_flexion")
STALE_NS = 50_000_000
PRINT_EVERY_NS = 250_000_000


def cycles() -> Iterator[tuple[int, list[tuple[int, ImuSample]]]]:
    """For each control cycle, the time and the (sensor, sample) pairs that have arrived."""
    for frame in simulate("demo", height_m=1.72).frames():
        dropout = 18.0 < frame.stamp_ns * 1e-9 < 18.6
        yield frame.stamp_ns, [] if dropout else list(enumerate(frame.samples))


def main() -> None:
    pipeline = Pipeline(Config().updated({"body.height_m": 1.72}))
    estimate = None
    for now_ns, arrived in cycles():
        for sensor, sample in arrived:
            for output in pipeline.push(sensor, sample, received_ns=now_ns):
                estimate = output.estimate
        # Without samples there is no new estimate, so the loop must check the age itself.
        if estimate is None or now_ns - estimate.stamp_ns > STALE_NS:
            action = "passive: no fresh samples"
        elif not estimate.valid:
            action = f"passive: {estimate.reason}"
        else:
            knee_deg = math.degrees(estimate.angles[LEFT_KNEE])
            action = f"active: left knee {knee_deg:.0f} deg, phase {estimate.phase[0]:.2f}"
        if now_ns % PRINT_EVERY_NS == 0:
            print(f"{now_ns * 1e-9:5.2f} s {action}")


if __name__ == "__main__":
    main()
