import gc
import hashlib
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, Phase, settings
from sheets import Stored
from support import in_libreoffice, shortened

import xlrbc
from xlrbc.cli import terminal

# A build makes many small objects and frees few. Garbage is collected between tests instead.
gc.disable()
# What a command prints must not depend on how busy the machine is.
terminal._QUIET_SECONDS = 3600

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.generate],
)
settings.load_profile("seeded")


# Each worker takes one file at a time. With the slowest first, neither is left to finish a long file alone.
SLOWEST_FILES = [
    "test_built_in_lessons.py",
    "test_classroom.py",
    "test_project.py",
    "test_dynare.py",
    "test_spreadsheet_rules.py",
    "test_page_results.py",
    "test_transitions.py",
    "test_hokari.py",
    "test_first_screen.py",
    "test_page_interface.py",
    "test_check.py",
    "test_diagrams.py",
    "test_model_folders.py",
    "test_handouts.py",
]


def pytest_configure(config):
    # pytest-xdist would otherwise sort the files by their number of tests.
    config.option.loadscopereorder = False


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    rank = {name: index for index, name in enumerate(SLOWEST_FILES)}
    items.sort(key=lambda item: rank.get(item.path.name, len(rank)))


def pytest_collection_finish():
    # The modules and the tests live to the end, so no collection needs to look at them again.
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"In CI a skip is a failure: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The default workbook of a model, built once for all workers. Tests must not change it."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own

    def workbook(model="hokari", *, short=False):
        path = shared / f"built-{hashlib.sha256(f'{model} {short}'.encode()).hexdigest()[:12]}.xlsx"
        if not path.exists():
            xlrbc.build(model, own / "building.xlsx", **(shortened(model) if short else {})).path.replace(path)
        return path

    return workbook


@pytest.fixture(autouse=True, scope="module")
def garbage_collected_after_each_file():
    yield
    gc.collect()
    # What is left lives in a cache, so no later collection needs to look at it again.
    gc.freeze()


@pytest.fixture(autouse=True)
def garbage_collected_after_each_test():
    """Workbooks have reference cycles. Left to pile up, they make every fork of `assign` and `grade` slow."""
    yield
    gc.collect(generation=1)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def recalculated(tmp_path_factory):
    """Opens and saves many files in one run of LibreOffice, and gives back what each holds."""

    def through_libreoffice(files):
        return [Stored(file) for file in in_libreoffice(list(files), tmp_path_factory.mktemp("saved"))]

    return through_libreoffice
