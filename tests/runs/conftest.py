import shutil

import pytest

import estimate
from tests.runs import tiny


@pytest.fixture(scope="session")
def posterior(tmp_path_factory):
    return tiny.posterior(tmp_path_factory.mktemp("tiny"))


@pytest.fixture(scope="session")
def reference(posterior, tmp_path_factory):
    """An undisturbed run with default settings. Tests only read it."""
    return tiny.sample(posterior, tmp_path_factory.mktemp("reference"))


@pytest.fixture
def finished(reference, tmp_path):
    """A copy of that run, to be changed at will."""
    return estimate.open_run(shutil.copytree(reference.folder, tmp_path / "copy"))
