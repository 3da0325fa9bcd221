from functools import cache

import pytest

import markovsym as ms
from tests.check.models import MODELS


@pytest.fixture(scope="session")
def model():
    """`model(name)` is one of the above, or a bundled example."""
    return cache(lambda name: ms.parse(MODELS[name]) if name in MODELS else ms.load(name))
