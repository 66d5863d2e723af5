"""What a program can use of a checkout: public names, their parameters, flags and launch arguments.

    PYTHONPATH=RELEASE python test/released/surface.py > test/released/COMMIT/surface.json

Given such files, it prints what their names are now. It reads the sources and not the compiled
kernels, which do not tell their parameters.
"""

import argparse
import ast
import importlib
import importlib.machinery as machinery
import inspect
import json
import pkgutil
import runpy
import sys
from pathlib import Path
from unittest import mock

import ckf_gait_ros

PACKAGE = Path(ckf_gait_ros.__file__).parent


def _sources_only(path):
    if PACKAGE not in Path(path).parents or Path(path).name in ("msg", "srv"):
        raise ImportError
    return machinery.FileFinder(path, (machinery.SourceFileLoader, machinery.SOURCE_SUFFIXES))


def public_names():
    for path in sorted(PACKAGE.rglob("*.py")):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        module = ".".join(parts).removesuffix(".__init__")
        if "._" not in module and parts[1] not in ("msg", "srv"):
            for name in _defined(ast.parse(path.read_text("utf-8")).body):
                yield f"{module}:{name}"
            for name in getattr(importlib.import_module(module), "__all__", ()):
                yield f"{module}:{name}"


def _defined(body):
    for node in body:
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        names = [n.id for t in filter(None, targets) for n in ast.walk(t) if hasattr(n, "id")]
        for name in [node.name] if hasattr(node, "name") else names:
            if not name.startswith("_"):
                yield name
                if isinstance(node, ast.ClassDef):
                    yield from (f"{name}.{member}" for member in _defined(node.body))


def resolved(name):
    """What a name stands for; None for a field that only instances have."""
    owner, _, member = name.rpartition(".") if "." in name.partition(":")[2] else (name, "", "")
    found = pkgutil.resolve_name(owner)
    if member in getattr(found, "__dataclass_fields__", ()):
        return None
    return getattr(found, member) if member else found


def parameters(name):
    """As in a `def`, with "=" after each that has a default. None for what is not called."""
    try:
        signature = inspect.signature(resolved(name))
    except (TypeError, ValueError):
        return None
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else 0)
        for each in signature.parameters.values()
    ]
    return str(inspect.Signature(bare)).strip("()").replace("=0", "=")


def flags():
    from ckf_gait_ros.cli.main import _COMMANDS

    found = {}
    for command in _COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"ckf_gait_ros.cli._{command}").add_arguments(parser)
        words = [
            f"{flag} {choice}".strip() + "!" * action.required
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
            for choice in action.choices or [""]
        ]
        found[command] = ", ".join(words)
    return found


class _LaunchRecorder:
    """Imports `launch`, which the ROS wheels lack, as modules that only record their calls."""

    def find_spec(self, name, path, target=None):
        ours = name.partition(".")[0] in ("launch", "launch_ros", "ament_index_python")
        return machinery.ModuleSpec(name, self, is_package=True) if ours else None

    def create_module(self, spec):
        return mock.MagicMock(__path__=[], __spec__=spec)

    def exec_module(self, module):
        pass


def launch_arguments():
    """What each launch file declares when it is run, with "!" after each that has no default."""
    sys.meta_path.insert(0, _LaunchRecorder())
    declare, found = importlib.import_module("launch.actions").DeclareLaunchArgument, {}
    for path in sorted((PACKAGE.parent / "launch").glob("*.launch.py")):
        declare.reset_mock()
        runpy.run_path(str(path))["generate_launch_description"]()
        found[path.name] = ", ".join(
            call.args[0] + "!" * (call.kwargs.get("default_value") is None)
            for call in declare.call_args_list
        )
    return found


if __name__ == "__main__":
    sys.path_hooks.insert(0, _sources_only)
    stored = [name for path in sys.argv[1:] for name in json.loads(Path(path).read_text())["names"]]
    names = stored or public_names()
    surface = {"flags": flags(), "names": {name: parameters(name) for name in names}}
    print(json.dumps({**surface, "launch": launch_arguments()}, indent=0))
