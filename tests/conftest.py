import atexit
import importlib.util
import os
import shutil
import tempfile
from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

from itagmpe import _core

# Set before the engine's first import, which reads them: its database and results go to a
# temporary home, and it asks no outside server for updates.
HOME = tempfile.mkdtemp(prefix="itagmpe-tests-")
atexit.register(shutil.rmtree, HOME, ignore_errors=True)
os.environ.update(HOME=HOME, CI="1", OQ_DISTRIBUTE="no")
for inherited in ("OQ_DATADIR", "OQ_CONFIG_FILE", "OQ_DATABASE", "ITAGMPE_FAST_HAZARD"):
    os.environ.pop(inherited, None)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

HAS_ENGINE = importlib.util.find_spec("openquake") is not None
collect_ignore = [] if HAS_ENGINE else ["engine"]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Without the engine, a test is skipped once itagmpe tells it to install one."""
    report = yield
    if report.failed and not HAS_ENGINE:
        said = report.longrepr.reprcrash.message if hasattr(report.longrepr, "reprcrash") else ""
        if "OpenQuake, which is not installed" in said + report.capstderr:
            report.outcome = "skipped"
            report.longrepr = (str(item.path), item.location[1] + 1, "it needs the engine")
    return report


@pytest.fixture(params=_core.vector_widths())
def width(request):
    _core.use_vector_width(request.param)
    yield request.param
    _core.use_vector_width(_core.vector_widths()[-1])


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="run the long comparisons too")
    parser.addoption(
        "--all-engine-cases",
        action="store_true",
        help="compare the fast hazard path on all of the engine's own cases and demos",
    )


def pytest_terminal_summary(terminalreporter):
    reports = terminalreporter.getreports("passed") + terminalreporter.getreports("failed")
    cases = [dict(report.user_properties) for report in reports if report.user_properties]
    if cases:
        fast = [case for case in cases if case["fast"]]
        terminalreporter.write_line(
            f"Fast hazard: {len(cases)} of the engine's cases ran on and off; {len(fast)} took the "
            f"fast path, {sum(case['declined'] for case in fast)} of them in part. The worst "
            f"difference is {max(case['worst'] for case in cases):.1%} of the tolerance."
        )
        paths = Counter(path for case in cases for path in case["paths"])
        for path, count in sorted(paths.items()):
            terminalreporter.write_line(f"{count:5} {path}")
