import os
import shutil
from functools import cache
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["FISHSTOCK_CACHE"] = "off"

import pytest
from hypothesis import settings
from typer.testing import CliRunner

import fishstock
from fishstock.cli import app
from fishstock.io.datasets import dataset_folder

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def peers():
    """Other tools' files and results, which their licences keep out of the repository."""
    default = Path(__file__).resolve().parents[2] / "shared" / "peers"
    folder = Path(os.environ.get("FISHSTOCK_PEERS", default))
    if not folder.is_dir():
        pytest.skip("the peers' files are not here")
    return folder


@pytest.fixture(scope="session")
def fitted():
    """fitted(dataset, *variants, method="aspm"): each fit is made once for the whole run."""

    @cache
    def fit(dataset, *variants, method="aspm"):
        return fishstock.load_project(dataset, variants).fit(method)

    return fit


@pytest.fixture(scope="session")
def base(fitted):
    return fitted("horse-mackerel-2014")


@pytest.fixture
def cli():
    """Run the command line in this process. An unexpected exception fails the test."""
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.fixture
def mackerel(tmp_path):
    """An editable copy of the 2014 horse mackerel project."""
    return Path(shutil.copytree(dataset_folder("horse-mackerel-2014"), tmp_path / "mackerel"))
