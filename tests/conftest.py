import atexit
import importlib.util
import os
import shutil
import tempfile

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

collect_ignore = [] if importlib.util.find_spec("openquake") else ["engine"]


@pytest.fixture(params=_core.vector_widths())
def width(request):
    _core.use_vector_width(request.param)
    yield request.param
    _core.use_vector_width(_core.vector_widths()[-1])
