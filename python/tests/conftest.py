from pathlib import Path

import pytest

import sortal


@pytest.fixture
def project():
    return Path(__file__).parents[2]


@pytest.fixture
def example(project):
    return lambda name: sortal.Grammar(project / "examples" / name)
