import os
import shutil
import sys
from pathlib import Path

import pytest

from frontend import started
from jupyterlab_driver import CHROMIUM, Lab, chromium, serving
from project import BINARY, NOTEBOOKS, call, private_jupyter


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")
    parser.addoption("--record", action="store_true", help="save what JupyterLab sends")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"skips are not allowed: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def jupyter_home(tmp_path_factory):
    """Registers the binary with a private Jupyter, and puts this Python's programs on PATH."""
    os.environ.update(private_jupyter(tmp_path_factory.mktemp("jupyter")))
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    call(BINARY, "install")


@pytest.fixture
def derivant(tmp_path):
    """Runs the binary in the test's own folder and checks its exit status."""
    return lambda *words, **options: call(BINARY, *words, **{"cwd": tmp_path, **options})


@pytest.fixture
def course(tmp_path):
    """A copy of the shipped notebooks."""
    return shutil.copytree(NOTEBOOKS, tmp_path / "course")


@pytest.fixture
def kernel(tmp_path):
    with started(tmp_path) as frontend:
        yield frontend


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("not installed: chromium")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture
def lab(browser, server):
    tab = Lab(browser, server)
    yield tab
    tab.page.close()
