import gc

import pytest


@pytest.fixture(autouse=True)
def _without_garbage_collection():
    """These tests hold many small tuples and no cycles; the collector would double their time."""
    gc.disable()
    yield
    gc.enable()
