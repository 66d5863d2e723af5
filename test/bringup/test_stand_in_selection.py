"""CI runs again, with no recordings, every test that leads to a stand-in."""

import pytest
from stand_in_tests import uses_stand_in

HELPER = """
import functools
from stand_ins import samples_like

_cached = functools.cache(samples_like)
def feed(): return _cached("walk")
def unrelated(): return 1
"""
TESTS = """
import helper, stand_ins
from helper import feed as renamed, unrelated
from stand_ins import frames_like

FRAMES = frames_like("walk")
def own_fixture(): return FRAMES
def test_directly(): stand_ins.true_knees_deg()
def test_through_a_cache(): helper.feed()
def test_through_another_name(): renamed()
def test_through_a_fixture(own_fixture): pass
@parametrize("make", [helper.feed])
def test_through_its_cases(make): make()
def test_always_simulated(): stand_ins.simulation()
def test_of_something_else(): unrelated()
"""


@pytest.mark.parametrize(
    ("name", "taken"),
    [
        ("test_directly", True),
        ("test_through_a_cache", True),
        ("test_through_another_name", True),
        ("test_through_a_fixture", True),
        ("test_through_its_cases", True),
        ("test_always_simulated", False),
        ("test_of_something_else", False),
    ],
)
def test_a_test_is_taken_if_its_source_leads_to_a_stand_in(tmp_path, name, taken):
    (tmp_path / "helper.py").write_text(HELPER)
    (tmp_path / "test_made.py").write_text(TESTS)
    assert uses_stand_in(tmp_path / "test_made.py", [name]) == taken
