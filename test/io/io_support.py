"""Small made-up inputs, and ways to read them back."""

import numpy as np

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.estimate import Estimate, LegLoad, Loads, Pose, Status
from ckf_gait_ros.core.pipeline import Output
from ckf_gait_ros.core.samples import SENSORS, FootContacts, ImuSample
from ckf_gait_ros.io.inputs import open_input

HEADER = ["time", *(f"{kind}_{axis}" for kind in ("acc", "gyr") for axis in "xyz")]
HEADER += [f"quat_{axis}" for axis in "wxyz"]


def made_up_samples(count=40, seed=0, start_ns=0, step_ns=10_000_000):
    """Samples whose numbers have five decimals, so that a table holds them exactly."""
    values = np.round(np.random.default_rng(seed).normal(size=(count, 10)), 5).tolist()
    return [
        ImuSample(start_ns + index * step_ns, tuple(v[:3]), tuple(v[3:6]), tuple(v[6:]))
        for index, v in enumerate(values)
    ]


def rows_of(samples, time=lambda ns: f"{ns // 10**9}.{ns % 10**9:09d}"):
    return [[time(s.stamp_ns), *(f"{v:.5f}" for v in (*s.acc, *s.gyr, *s.quat))] for s in samples]


def table_text(rows, header=HEADER, separator=","):
    return "".join(separator.join(row) + "\n" for row in [header, *rows])


def write_folder(folder, streams, names=SENSORS):
    folder.mkdir(exist_ok=True)
    for name, samples in zip(names, streams, strict=True):
        (folder / f"{name}.csv").write_text(table_text(rows_of(samples)))
    return folder


def streams_of(recording):
    streams = ([], [], [])
    for sensor, sample, _ in recording.samples():
        streams[sensor].append(sample)
    return list(streams)


def read_one(path, **options):
    """The samples of a file with one sensor, and the warnings. Raises what is wrong with it."""
    source = open_input(path, **options)
    for problem in source.problems.values():
        raise GaitError(problem)
    (name,) = source.sources
    return [sample for _, sample, _ in source.samples([name])], source.warnings


def numbers(samples):
    return np.array([(*s.acc, *s.gyr, *(s.quat or ())) for s in samples])


def made_up_loads(pose, mass_kg=50.0):
    """The left foot pushes, beside and below its ankle, and the right is in the air."""
    centre = tuple(np.add(pose.positions[3], (0.1, 0.02, -0.07)).tolist())
    stddevs = (0.4, 0.4, 0.8), 0.03, 0.05, (0.1, 0.2, 0.3)
    left = LegLoad((1.0, -0.5, 10.0), centre, 1.0, (0.25, 0.5, 1.25), *stddevs)
    right = LegLoad((0.0,) * 3, (np.nan,) * 3, 0.0, (-0.125, 0.0625, 0.0), *stddevs)
    return Loads((left, right), mass_kg)


def true_outputs(simulation, start_ns=0):
    """What a perfect estimator would give for a simulation, with made-up loads."""
    outputs = []
    for row, frame in enumerate(simulation.frames(start_ns=start_ns)):
        angles = tuple(simulation.angles[row].tolist())
        parts = (simulation.positions[row], simulation.orientations[row])
        pose = Pose(*(tuple(map(tuple, part.tolist())) for part in parts))
        estimate = Estimate(frame.stamp_ns, Status.TRACKING, "", angles, pose=pose)
        estimate = estimate._replace(loads=made_up_loads(pose))
        on_ground = tuple(simulation.on_ground[row].tolist())
        contacts = FootContacts(frame.stamp_ns, on_ground, on_ground)
        outputs.append(Output(frame, contacts, (), estimate, ()))
    return outputs


def changed(output, **fields):
    return output._replace(estimate=output.estimate._replace(**fields))
