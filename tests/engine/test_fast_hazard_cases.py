"""The engine's own test cases and demos, with the fast hazard path off and on."""

import re
import sys
from pathlib import Path

import pytest
from openquake import qa_tests_data

from itagmpe.engine.fast.report import FAULTS, LEFT, POINTS, SECTIONS, reported
from itagmpe.engine.fast_hazard import FAST, SLOW, paths_taken
from jobs import run
from on_and_off import rerun_with_it_on, results

CASES = Path(qa_tests_data.__file__).parent
# Each with the reason that the engine's own code must run, or None.
QUICK = {
    "classical/case_02": None,
    "classical/case_22": None,
    "classical/case_64": None,
    "logictree/case_02": None,
    "logictree/case_01": None,
    "classical/case_27": "exclusive sources, or get_pmap",
    "classical/case_29": "non-parametric sources",
    "classical/case_35": "clustered sources",
    "classical/case_47": "mixture models",
    "classical/case_57": "averaged-probability models",
    "classical/case_75": "non-parametric sources",
    "classical/case_80": "mutually exclusive ruptures",
    "disagg/case_5": "non-parametric sources",
}


def all_jobs():
    jobs = [
        job
        for kind in ("classical", "logictree", "disagg")
        for job in CASES.glob(f"{kind}/*/*.ini")
    ]
    jobs += Path(sys.prefix).glob("demos/hazard/*/*.ini")
    mode = re.compile(rb"calculation_mode *= *(classical|disaggregation)\s")
    return sorted(job for job in jobs if mode.search(job.read_bytes()))


def pytest_generate_tests(metafunc):
    everything = metafunc.config.getoption("all_engine_cases")
    jobs = all_jobs() if everything else [CASES / case / "job.ini" for case in QUICK]
    metafunc.parametrize("job", jobs, ids=lambda job: "/".join(job.parts[-3:]))


def test_curves_agree_with_the_engines(job, record_property):
    case = "/".join(job.parts[-3:-1])
    listed = case in QUICK and job.name == "job.ini"
    try:
        off = run(job)
    except (Exception, SystemExit) as error:
        if listed:
            raise
        # Some cases test the engine's errors, or need a parent job or a package that is absent.
        pytest.skip(f"the engine alone does not run it: {type(error).__name__}")
    if not results(off):
        pytest.skip("it gives no curves")
    worst, on = rerun_with_it_on(job, off)
    paths, parts = paths_taken(on), reported(on, POINTS, FAULTS, SECTIONS, LEFT)
    record_property("worst", worst)
    record_property("fast", FAST in paths)
    record_property("declined", bool(paths - {FAST}))
    record_property("paths", sorted(paths | parts))
    assert worst <= 1
    if listed:
        assert (SLOW + QUICK[case] if QUICK[case] else FAST) in paths
        assert parts & {POINTS, FAULTS, SECTIONS}
