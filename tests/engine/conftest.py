from types import SimpleNamespace

import pytest


@pytest.fixture
def state():
    """state(objective, **more): the least that a Problem's model must return."""
    return lambda objective, **more: SimpleNamespace(components={"all": objective}, **more)
