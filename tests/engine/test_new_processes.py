"""The engine's own commands, which import nothing of ours by name."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openquake.hazardlib import valid
from openquake.hazardlib.contexts import simple_cmaker

from itagmpe.engine.fast_hazard import FAST, paths_taken
from jobs import expected_curve, oq, stored, write_job, zmq_environment
from on_and_off import switched_on
from support import EXAMPLES

MODELS = ["ZonnoMontaldo2002", "BindiEtAl2004RVT"]


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    result = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result


def test_the_demo_ends_by_naming_its_page(tmp_path):
    printed = python(EXAMPLES / "demo.py", tmp_path).stdout.splitlines()
    assert printed[-1].endswith(f"open {tmp_path / 'report.html'}")
    assert (tmp_path / "report.html").is_file()
    [line] = [line for line in printed if line.split()[:2] == ["mean", "475"]]
    # The building code's grid has 0.24 g there, and ITA10 alone gives 0.30 g on these sources.
    assert 0.2 < float(line.split()[2]) < 0.45


def test_a_new_process_exports_a_jobs_results(tmp_path):
    oq(tmp_path, "engine", "--run", write_job(tmp_path, MODELS), OQ_DISTRIBUTE="no")
    oq(tmp_path, "export", "realizations", "--export-dir", tmp_path)
    [exported] = tmp_path.glob("realizations*.csv")
    assert len(exported.read_text().splitlines()) == 2 + len(MODELS)


@pytest.mark.parametrize(("workers", "fast"), [("zmq", "0"), ("zmq", "1"), ("processpool", "1")])
def test_workers_find_the_models_and_the_fast_path(tmp_path, workers, fast):
    job = write_job(tmp_path, MODELS, concurrent_tasks=4)
    environment = zmq_environment(tmp_path) if workers == "zmq" else {}
    log = oq(tmp_path, "engine", "--run", job, ITAGMPE_FAST_HAZARD=fast, **environment)
    assert workers in log
    assert log.count("ITAGMPE_FAST_HAZARD is on") == int(fast)
    assert paths_taken(stored(tmp_path)) == ({FAST} if fast == "1" else set())
    expected = [expected_curve("PGA", name) for name in MODELS]
    assert_allclose(np.array(stored(tmp_path)["hcurves-rlzs"])[0, :, 0], expected, rtol=0.01)


def test_a_broken_plugin_leaves_the_engine_working_and_says_why():
    script = """
import sys
sys.modules["itagmpe._core"] = None
from openquake.hazardlib import valid
print(valid.gsim("BindiEtAl2011"), [f for f in sys.meta_path if "itagmpe" in repr(f)])
"""
    result = python("-c", script)
    assert result.stdout.strip() == "[BindiEtAl2011] []"
    assert "itagmpe could not be loaded" in result.stderr
    assert "itagmpe._core" in result.stderr


def test_no_engine_code_is_replaced_until_a_fast_job_reaches_the_worker(tmp_path):
    with switched_on():
        maker = simple_cmaker([valid.gsim("BindiEtAl2011")], ["PGA"])
    (tmp_path / "task").write_bytes(pickle.dumps(maker))
    script = """
import pickle, sys
from openquake.hazardlib.contexts import ContextMaker
def replaced():
    return [name for name, each in vars(ContextMaker).items()
            if "itagmpe" in getattr(getattr(each, "__code__", None), "co_filename", "").split("/")]
print(*replaced())
pickle.load(open(sys.argv[1], "rb"))
print(*replaced())
"""
    before, after = python("-c", script, tmp_path / "task").stdout.splitlines()
    assert before == ""
    # 3.23 has no method of that name.
    assert set(after.split()) - {"_build_dparam"} == {"gen_contexts", "recarray", "update"}
