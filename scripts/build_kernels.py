"""Compile every module that has a .pxd beside it. colcon, pip and make all call this.

    python scripts/build_kernels.py [--out DIR] [--cache DIR]

A compiled module hides its source, so staleness is judged by content and never by file times.
"""

import argparse
import filecmp
import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import Cython
from setuptools import Distribution, Extension

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = "ckf_gait_ros"
SUFFIX = sysconfig.get_config_var("EXT_SUFFIX")

DIRECTIVES = {
    "annotation_typing": False,  # annotations are for mypy; the C types are in the .pxd
    "binding": False,
    "boundscheck": False,
    "cdivision": True,
    "infer_types": True,
    "initializedcheck": False,
    "wraparound": False,
}
if not Cython.__version__.startswith("0."):
    DIRECTIVES.update(cpow=True, legacy_implicit_noexcept=True)  # behave as 0.29 does

# No -march=native: a build may run on another computer. No fast-math: the NaN checks must hold.
C_FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-w"]


def find_kernels(root: Path) -> list[Path]:
    """The sources to compile, relative to `root`."""
    sources = (pxd.with_suffix(".py") for pxd in (root / PACKAGE).rglob("*.pxd"))
    return sorted(source.relative_to(root) for source in sources if source.exists())


def fingerprint(root: Path, kernel: Path) -> str:
    """Changes with the source, any .pxd that it reaches, this script, or the tools."""
    headers = list((root / PACKAGE).rglob("*.pxd"))
    reached = [root / kernel.with_suffix(".pxd")]
    for header in reached:  # grows as it is read
        words = set(re.findall(r"\w+", header.read_text(encoding="utf-8")))
        reached += [other for other in headers if other.stem in words and other not in reached]
    tools = [Cython.__version__, sys.version, os.getenv("CC"), os.getenv("CFLAGS")]
    digest = hashlib.sha256(repr(tools).encode())
    for path in (Path(__file__), root / kernel, *sorted(reached)):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def build(root: Path, out: Path, cache: Path) -> None:
    """Bring the compiled modules under `out` up to date with the sources under `root`."""
    kernels = find_kernels(root)
    stale = {}
    for kernel in kernels:
        stamp, wanted = cache / kernel.with_suffix(SUFFIX + ".sha256"), fingerprint(root, kernel)
        built = stamp.exists() and (cache / kernel.with_suffix(SUFFIX)).exists()
        if not built or stamp.read_text() != wanted:
            stamp.unlink(missing_ok=True)
            stale[kernel] = stamp, wanted
    if stale:
        _compile(root, list(stale), cache)
    for stamp, wanted in stale.values():
        stamp.write_text(wanted)

    modules = [kernel.with_suffix(SUFFIX) for kernel in kernels]
    for module in modules:
        _place(cache / module, out / module)
    # The top folder holds the message libraries, which are not ours to remove.
    for found in (out / PACKAGE).glob(f"*/**/*{SUFFIX}"):
        if found.relative_to(out) not in modules:
            found.unlink()


def _compile(root: Path, kernels: list[Path], cache: Path) -> None:
    jobs = int(os.getenv("CMAKE_BUILD_PARALLEL_LEVEL") or os.cpu_count() or 1)
    with ThreadPoolExecutor(jobs) as pool:
        extensions = list(pool.map(lambda kernel: _translate(root, kernel, cache), kernels))
    command = Distribution({"ext_modules": extensions}).get_command_obj("build_ext")
    command.build_lib, command.build_temp = str(cache), str(cache / "objects")
    command.force, command.parallel = True, jobs
    command.ensure_finalized()
    command.run()


def _translate(root: Path, kernel: Path, cache: Path) -> Extension:
    print(f"Compiling {kernel}", flush=True)
    c_file = cache / kernel.with_suffix(".c")
    c_file.parent.mkdir(parents=True, exist_ok=True)
    directives = ",".join(f"{name}={value}" for name, value in DIRECTIVES.items())
    command = ["cython", "-3", "-X", directives, "-I", ".", "-o", str(c_file), str(kernel)]
    result = subprocess.run([sys.executable, "-m", *command], cwd=root, capture_output=True)
    if result.returncode:
        sys.exit(f"Cython cannot compile {kernel}:\n{result.stderr.decode(errors='replace')}")
    name = ".".join(kernel.with_suffix("").parts)
    return Extension(name, [str(c_file)], extra_compile_args=C_FLAGS)


def _place(built: Path, target: Path) -> None:
    if target.exists() and filecmp.cmp(built, target, shallow=False):
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    target.unlink(missing_ok=True)  # writing into a loaded library would crash a running node
    shutil.copy(built, target)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Compile the numeric kernels.")
    parser.add_argument("--out", type=Path, default=ROOT, help="default: beside the sources")
    parser.add_argument("--cache", type=Path, default=ROOT / "build" / "kernels")
    args = parser.parse_args()
    build(ROOT, args.out.resolve(), args.cache.resolve())
