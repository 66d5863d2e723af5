"""Which tests run on other data where the recordings are absent; `--stand-ins` runs only those.

A test is one if its source leads to `stand_ins.py`'s choice between a recording and a simulation,
through any fixtures, helpers and constants. Watching the calls would miss a test that gets a cached
result. Names are matched as words, so a test too many may be taken.
"""

import ast
import functools
from collections import defaultdict
from pathlib import Path

TESTS = Path(__file__).parent
_CHOICE = "STANDING_IN"


def uses_stand_in(path: Path, names: list[str]) -> bool:
    """Whether any of these names of a test file, such as a test and its fixtures, leads to one."""
    return not _leading_to_stand_ins(path).isdisjoint(names)


@functools.cache
def _leading_to_stand_ins(path: Path) -> frozenset[str]:
    users, files = defaultdict(set), [path, path.with_name("conftest.py"), TESTS / "conftest.py"]
    for file in files:  # it grows as it is read
        for statement in _statements(file):
            for node in ast.walk(statement):
                if isinstance(node, ast.alias) and node.asname:
                    users[node.name].add(node.asname)
                module = node.name if isinstance(node, ast.alias) else getattr(node, "module", None)
                helpers = (folder / f"{module}.py" for folder in (path.parent, TESTS) if module)
                files += [each for each in helpers if each not in files]
            for word in _words(statement):
                users[word].update(_defined(statement))
    found = [_CHOICE]
    for name in found:  # so does this
        found += users[name].difference(found)
    return frozenset(found)


@functools.cache
def _statements(path: Path) -> list[ast.stmt]:
    return ast.parse(path.read_text("utf-8")).body if path.exists() else []


@functools.cache
def _defined(statement: ast.stmt) -> set[str]:
    if hasattr(statement, "name"):
        return {statement.name}
    targets = getattr(statement, "targets", [getattr(statement, "target", statement)])
    return {word for target in targets for word in _words(target)}


@functools.cache
def _words(tree: ast.AST) -> set[str]:
    """Variables, attributes, and parameters, which name a fixture."""
    fields = {ast.Name: "id", ast.Attribute: "attr", ast.arg: "arg"}
    return {getattr(node, fields[type(node)]) for node in ast.walk(tree) if type(node) in fields}
