"""A compiled kernel must never outlive the source that it came from."""

import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "scripts" / "build_kernels.py"
BUILDER = runpy.run_path(str(SCRIPT))
KERNEL = Path("ckf_gait_ros/core/_answer.py")


@pytest.fixture
def tree(tmp_path):
    core = tmp_path / KERNEL.parent
    core.mkdir(parents=True)
    for folder in (core, core.parent):
        (folder / "__init__.py").touch()
    (core / "_answer.py").write_text("def answer():\n    return 1.5\n")
    (core / "_answer.pxd").write_text(
        "from ckf_gait_ros.core._near cimport number\ncpdef number answer()\n"
    )
    (core / "_near.pxd").write_text(
        "from ckf_gait_ros.core._far cimport real\nctypedef real number\n"
    )
    (core / "_far.pxd").write_text("ctypedef double real\n")
    (core / "_apart.pxd").write_text("ctypedef int whole\n")
    return tmp_path


def build_and_ask(tree):
    BUILDER["build"](tree, tree, tree / "cache")
    code = "from ckf_gait_ros.core import _answer as a; print(a.answer(), a.__file__[-3:] != '.py')"
    return subprocess.check_output([sys.executable, "-c", code], cwd=tree, text=True).strip()


def test_what_runs_is_always_the_current_source(tree, capsys):
    assert build_and_ask(tree) == "1.5 True"
    capsys.readouterr()
    assert build_and_ask(tree) == "1.5 True"
    assert "Compiling" not in capsys.readouterr().out

    source = tree / KERNEL
    written = source.stat()
    source.write_text("def answer():\n    return 2.5\n")
    os.utime(source, ns=(written.st_atime_ns, written.st_mtime_ns))
    assert build_and_ask(tree) == "2.5 True"

    source.with_suffix(".pxd").unlink()
    assert build_and_ask(tree) == "2.5 False"


@pytest.mark.parametrize(
    ("header", "matters"), [("_near", True), ("_far", True), ("_apart", False)]
)
def test_a_kernel_goes_stale_with_the_headers_that_it_reaches(tree, header, matters):
    before = BUILDER["fingerprint"](tree, KERNEL)
    with (tree / KERNEL).with_name(f"{header}.pxd").open("a") as file:
        file.write("ctypedef long count\n")
    assert (BUILDER["fingerprint"](tree, KERNEL) != before) == matters


def test_a_kernel_that_does_not_compile_stops_the_build(tree):
    (tree / KERNEL).write_text("def answer(unexpected):\n    return 1.5\n")
    with pytest.raises(SystemExit, match=r"cannot compile .*_answer\.py"):
        build_and_ask(tree)
