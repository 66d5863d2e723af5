"""Files as devices export them."""

import numpy as np
import pytest
from checks import nonempty
from io_support import made_up_samples, numbers, read_one, rows_of, streams_of, table_text
from scipy.spatial.transform import Rotation
from shared_data import recorded_samples, shared

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.io.inputs import open_input
from ckf_gait_ros.io.recording import open_recording

XSENS_WALK = {"pelvis": "00B40B91", "left": "00B40C44", "right": "00B40C47"}
XSENS_NO_GYRO = {"pelvis": "00B42279", "left": "00B421ED", "right": "00B4227D"}
PENDULUM = {"pelvis": "Upper", "left": "Middle", "right": "Lower"}
XSENS_COLUMNS = [f"{kind}_{axis}" for kind in ("Acc", "Gyr") for axis in "XYZ"]
XSENS_COLUMNS += [f"Quat_q{index}" for index in range(4)]


def vendor(name):
    return shared(f"vendor_files/{name}")


def rotations(samples):
    return Rotation.from_quat(numbers(samples)[:, [7, 8, 9, 6]])


def xsens_walk_table():
    lines = vendor("xsens_walk/S02-Trial-Walk-1-000_00B40C44.txt").read_text().splitlines()
    return lines[:5], lines[5].split(","), [line.split(",") for line in lines[6:]]


def test_xsens_walk_holds_the_samples_of_the_plain_recording():
    recording = open_recording(vendor("xsens_walk"), **XSENS_WALK)
    for found, plain in zip(
        streams_of(recording), recorded_samples("neura_s02_ankle"), strict=True
    ):
        assert [s.stamp_ns for s in found] == [s.stamp_ns for s in plain]
        np.testing.assert_allclose(numbers(found), numbers(plain), atol=5.1e-6)
    assert recording.format == "Xsens MT Manager"
    (warning,) = recording.warnings
    assert "are not read: S02-Trial-Walk-1-000_00B40C45.txt" in warning


@pytest.mark.parametrize(
    ("name", "flags", "kind", "counts", "rate_hz"),
    [
        ("xsens_no_gyro", XSENS_NO_GYRO, "Xsens MT Manager", [2493, 2481, 2505], 100),
        ("movella_dot", {}, "Movella DOT", [382, 381, 382], 60),
        ("x_imu3", {}, "x-IMU3", [900, 911, 920], 50),
        ("apdm/apdm_format7.csv", {}, "APDM", [3, 3, 3], 128),
        (
            "apdm/pendulum.csv",
            PENDULUM,
            "APDM",
            [196] * 3,
            128,
        ),
    ],
)
def test_every_export_has_its_rate_and_gravity_pointing_up(name, flags, kind, counts, rate_hz):
    recording = open_recording(vendor(name), **flags)
    streams = streams_of(recording)
    assert (recording.format, list(map(len, streams))) == (kind, counts)
    for samples in streams:
        step_s = np.median(np.diff([sample.stamp_ns for sample in samples])) * 1e-9
        assert 1 / step_s == pytest.approx(rate_hz, rel=0.01)
        up = rotations(samples).apply(numbers(samples)[:, :3]).mean(axis=0)
        np.testing.assert_allclose(up, [0, 0, 9.81], atol=0.2 if len(samples) > 3 else 2.0)


def test_x_imu3_rates_turn_the_sensor_as_its_quaternions_do():
    samples = streams_of(open_recording(vendor("x_imu3")))[1]
    turned = (rotations(samples)[:-1].inv() * rotations(samples)[1:]).as_rotvec()
    rates = numbers(samples)[1:, 3:6]
    assert np.median(np.sum(turned * rates, axis=1) / np.sum(rates**2, axis=1)) == pytest.approx(
        0.02, rel=0.1
    )


def test_every_xsens_variant_of_one_recording_gives_the_same_samples():
    folder = vendor("xsens_variants")
    reference, _ = read_one(folder / "MT2022_ACC_GYRO_ROT_ALL_TAB_NAN_00B42D4B.txt", rate_hz=40)
    assert np.isnan(reference[0].acc[0]) and reference[1].stamp_ns == 25_000_000
    for name in ("COMMA", "SEMICOLON", "SPACE"):
        samples, _ = read_one(folder / f"MT2022_ACC_GYRO_ROT_MAT_{name}_00B42D4B.txt", rate_hz=40)
        assert [s[:3] for s in samples[1:]] == [s[:3] for s in reference[1:]]
        assert (rotations(samples).inv() * rotations(reference)).magnitude().max() < 1e-5


def test_xsens_euler_angles_give_the_orientation_of_its_quaternions(tmp_path):
    path = vendor("xsens_variants/MT2022_ACC_GYRO_ROT_ALL_TAB_NAN_00B42D4B.txt")
    (tmp_path / "euler.txt").write_text(
        path.read_text().replace("Quat_q", "Spare_").replace("Mat[", "[")
    )
    euler, reference = (read_one(file, rate_hz=40)[0] for file in (tmp_path / "euler.txt", path))
    assert euler[0].quat != reference[0].quat
    assert (rotations(euler).inv() * rotations(reference)).magnitude().max() < 1e-5


def test_xsens_variants_that_cannot_be_read_say_why():
    source = open_input(vendor("xsens_variants"))
    assert len(source.sources) == 2
    assert "no orientation to derive" in source.problems.pop("MT2022_ACC_00B42D4B.txt")
    assert all("give it with --sample-rate" in text for text in nonempty(source.problems.values()))
    assert len(open_input(vendor("xsens_variants"), rate_hz=100).sources) == 9


def test_a_derived_gyroscope_and_gravity_match_the_real_ones(tmp_path):
    preamble, _, rows = xsens_walk_table()
    real, _ = read_one(vendor("xsens_walk/S02-Trial-Walk-1-000_00B40C44.txt"))
    free = rotations(real).apply(numbers(real)[:, :3]) - [0, 0, 9.81]
    header = ["PacketCounter", "FreeAcc_E", "FreeAcc_N", "FreeAcc_U", *XSENS_COLUMNS[6:]]
    rows = [[r[0], *map(str, acc), *r[11:]] for r, acc in zip(rows, free.tolist(), strict=True)]
    (tmp_path / "left.txt").write_text(preamble[1] + "\n" + table_text(rows, header))
    derived, warnings = read_one(tmp_path / "left.txt")
    errors = numbers(derived) - numbers(real)
    assert np.abs(errors[:, :3]).max() < 1e-9
    assert np.sqrt(np.mean(errors[:, 3:6] ** 2)) < 0.02
    assert len(warnings) == 2


@pytest.mark.parametrize("every", [1, 2])
def test_a_rate_that_is_not_stated_is_found_from_the_motion(tmp_path, every):
    _, header, rows = xsens_walk_table()
    rows = [[str(index), *row[1:]] for index, row in enumerate(rows[::every])]
    (tmp_path / "left.txt").write_text(table_text(rows, header))
    samples, warnings = read_one(tmp_path / "left.txt")
    assert samples[1].stamp_ns == every * 10_000_000
    assert warnings == [f"left.txt: it states no sample rate; its motion gives {100 // every} Hz"]


def write_xsens(folder, name, preamble, column, counts):
    samples = made_up_samples(len(counts))
    rows = [[str(count), *row[1:]] for count, row in zip(counts, rows_of(samples), strict=True)]
    (folder / f"{name}.txt").write_text(preamble + table_text(rows, [column, *XSENS_COLUMNS], "\t"))


def test_counters_wrap_lose_packets_and_start_apart(tmp_path):
    ticks = {
        "pelvis": [*range(8, 1500)],
        "left_shank": [*range(700), *range(705, 1400)],
        "right_shank": [*range(3, 20), 21, 20, *range(22, 1450)],
    }
    for name, counts in ticks.items():
        wrapped = [(65530 + count) % 65536 for count in counts]
        write_xsens(tmp_path, name, "// Update Rate: 60.0Hz\n", "PacketCounter", wrapped)
    for samples, counts in zip(streams_of(open_recording(tmp_path)), ticks.values(), strict=True):
        assert [s.stamp_ns for s in samples] == [round(count * 1e9 / 60) for count in counts]


@pytest.mark.parametrize("form", ["27.{}", "27,{}", "27{}.000"])
def test_a_counter_that_a_spreadsheet_has_formatted(tmp_path, form):
    counts = [form.format(count) for count in range(626, 636)]
    write_xsens(tmp_path, "a", "// Update Rate: 100.0Hz\n", "PacketCounter", counts)
    assert read_one(tmp_path / "a.txt")[0] == made_up_samples(10)


@pytest.mark.parametrize("preamble", ["DeviceTag:\tone\n", ""])
def test_a_dot_counts_microseconds_that_wrap_and_turns_in_degrees(tmp_path, preamble):
    ticks = [2**32 - 50_000 + 16_667 * index for index in range(20)]
    write_xsens(tmp_path, "dot", preamble, "SampleTimeFine", [tick % 2**32 for tick in ticks])
    samples, _ = read_one(tmp_path / "dot.txt")
    assert [sample.stamp_ns for sample in samples] == [1000 * tick for tick in ticks]
    np.testing.assert_allclose(samples[0].gyr, np.radians(made_up_samples(20)[0].gyr))


def test_a_north_east_down_orientation_is_turned_z_up(tmp_path):
    preamble = "// Update Rate: 100Hz\n// Coordinate system: NED\n"
    write_xsens(tmp_path, "ned", preamble, "PacketCounter", range(5))
    found = rotations(read_one(tmp_path / "ned.txt")[0]).apply([1, 2, 3])
    north, east, down = rotations(made_up_samples(5)).apply([1, 2, 3]).T
    np.testing.assert_allclose(found, np.column_stack([east, north, -down]), atol=1e-9)


def test_free_acceleration_in_unknown_axes_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text(
        table_text(rows_of(made_up_samples())).replace("acc", "free_acc")
    )
    with pytest.raises(GaitError, match="only gravity-free acceleration"):
        read_one(tmp_path / "a.csv")


def test_x_imu3_orientations_at_a_lower_rate_are_interpolated(tmp_path):
    times = np.arange(1500) * 10_000
    inertial = [[str(time), *["0.5"] * 6] for time in times]
    columns = [f"{kind} {axis}" for kind in ("Gyroscope", "Accelerometer") for axis in "XYZ"]
    (tmp_path / "Inertial.csv").write_text(table_text(inertial, ["Timestamp (us)", *columns]))
    quats = [[str(t), str(np.cos(t / 2e6)), "0", "0", str(np.sin(t / 2e6))] for t in times[4::4]]
    (tmp_path / "Quaternion.csv").write_text(table_text(quats, ["Timestamp (us)", *"WXYZ"]))
    samples, _ = read_one(tmp_path)
    assert [sample.quat for sample in samples[:4] + samples[-3:]] == [None] * 7
    np.testing.assert_allclose(numbers(samples[4:-3])[:, 9], np.sin(times[4:-3] / 2e6), atol=1e-6)
