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
from setuptools.command.build_ext import build_ext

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
C_FLAGS = ["-g0", "-w"]
# -O3 compiles slowly, and pays only in these kernels' loops. -O1 would add 15 % to a frame's time.
MATRIX_KERNELS = (
    "coupled/_kalman.py",
    "coupled/_adjoint.py",
    "_observer/network.py",
    "paper/filter.py",
    "paper/_smooth_constraints.py",
)

# Starting Cython costs four times as much as a kernel does, so each process takes many.
TRANSLATE = f"""
import sys
from Cython.Compiler import Main, Errors
Errors.LEVEL = 3  # no warnings
for source, c_file in zip(sys.argv[1::2], sys.argv[2::2]):
    options = dict(language_level=3, include_path=["."], compiler_directives={DIRECTIVES})
    if Main.compile(source, output_file=c_file, **options).num_errors:
        print(source)
        sys.exit(1)
"""


def find_kernels(root: Path) -> list[Path]:
    """The sources to compile, relative to `root`."""
    sources = (pxd.with_suffix(".py") for pxd in (root / PACKAGE).rglob("*.pxd"))
    return sorted(source.relative_to(root) for source in sources if source.exists())


def fingerprint(root: Path, kernel: Path) -> str:
    """Changes with the source, any .pxd that it reaches, this script, or the tools."""
    headers = list((root / PACKAGE).rglob("*.pxd"))
    reached = [root / kernel.with_suffix(".pxd")]
    for header in reached:  # grows as it is read
        imports = re.findall(r".*\bcimport (?:\([^)]*|.*)", header.read_text(encoding="utf-8"))
        words = set(re.findall(r"\w+", " ".join(imports)))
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
    jobs = min(int(os.getenv("CMAKE_BUILD_PARALLEL_LEVEL") or os.cpu_count() or 1), len(kernels))
    print(f"Translating {len(kernels)} kernels to C", flush=True)
    with ThreadPoolExecutor(jobs) as pool:
        list(pool.map(lambda job: _translate(root, kernels[job::jobs], cache), range(jobs)))
    extensions = [_extension(kernel, cache) for kernel in kernels]
    distribution = Distribution({"ext_modules": extensions, "cmdclass": {"build_ext": _Counting}})
    command = distribution.get_command_obj("build_ext")
    command.build_lib, command.build_temp = str(cache), str(cache / "objects")
    command.force, command.parallel = True, jobs
    command.ensure_finalized()
    command.run()


class _Counting(build_ext):
    def build_extension(self, extension: Extension) -> None:
        number = self.extensions.index(extension) + 1
        print(f"Compiling kernel {number} of {len(self.extensions)}\n", end="", flush=True)
        super().build_extension(extension)


def _translate(root: Path, kernels: list[Path], cache: Path) -> None:
    command: list[str | Path] = [sys.executable, "-c", TRANSLATE]
    for kernel in kernels:
        (cache / kernel).parent.mkdir(parents=True, exist_ok=True)
        command += kernel, cache / kernel.with_suffix(".c")
    result = subprocess.run(command, cwd=root, capture_output=True, text=True, errors="replace")
    if result.returncode:
        sys.exit(f"Cython cannot compile {result.stdout.strip()}:\n{result.stderr}")


def _extension(kernel: Path, cache: Path) -> Extension:
    level = "-O3" if kernel.as_posix().endswith(MATRIX_KERNELS) else "-O2"
    flags = [] if sys.platform == "win32" else [level, *C_FLAGS]
    name = ".".join(kernel.with_suffix("").parts)
    return Extension(name, [str(cache / kernel.with_suffix(".c"))], extra_compile_args=flags)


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
