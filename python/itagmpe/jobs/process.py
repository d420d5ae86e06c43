"""The engine, in a process of its own.

Importing and running the engine changes a process for good: its environment, logging, signals and
the place of its database. So it runs apart, with a database and results that go when it ends.

    with engine_process() as engine:      # returns at once, while the engine loads
        result = engine.call(work, job)   # `work` uses itagmpe.engine.calculation.calculate
        (folder / "engine.log").write_text(engine.log(), encoding="utf-8")
"""

import configparser
import contextlib
import getpass
import importlib.util
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

from itagmpe.jobs.messages import DONE, FAILED, PROGRESS, EngineError

P = ParamSpec("P")
T = TypeVar("T")

# The engine's other variables name a server, or thin out the sites and sources for debugging.
_KEPT_VARIABLES = ("OQ_NUM_CORES", "OQ_IMPORT_PATH")
_running: ContextVar["EngineProcess | None"] = ContextVar("engine_process", default=None)


class EngineProcess:
    def __init__(self, home: Path) -> None:
        self._log = home / "engine.log"
        self._log_start = 0
        with self._log.open("ab") as log:
            self._child = subprocess.Popen(
                # -P: a file in the working folder must not take a module's place.
                [sys.executable, "-P", "-m", "itagmpe.jobs.child"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=_environment(home),
            )

    def call(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Runs a module's function there, in our working folder. All goes to and fro by pickle."""
        assert self._child.stdin
        request = pickle.dumps((function, args, kwargs))
        try:
            with contextlib.suppress(OSError):  # it has ended, as the answer will say
                pickle.dump((str(Path.cwd()), request), self._child.stdin)
                self._child.stdin.flush()
            kind, content = self._answer()
        except BaseException:
            self.stop()
            raise
        if kind == DONE:
            return cast(T, content)
        if isinstance(content, EngineError):
            raise EngineError(f"{content} (the engine's log is {self._kept_log()})")
        raise content

    def log(self) -> str:
        return self._log.read_bytes()[self._log_start :].decode(errors="replace")

    def is_alive(self) -> bool:
        return self._child.poll() is None

    def restart_log(self) -> None:
        self._log_start = self._log.stat().st_size

    def stop(self) -> None:
        self._child.terminate()
        try:
            self._child.wait(10)
        except subprocess.TimeoutExpired:
            self._child.kill()
            self._child.wait()
        for pipe in filter(None, (self._child.stdin, self._child.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()

    def _answer(self) -> tuple[str, Any]:
        """Waits for it, with a bar for each of the engine's stages."""
        from itagmpe.tabular.progress import progress

        stage, shown = None, 0
        steps: Iterator[int] = iter(())
        while (message := self._receive())[0] == PROGRESS:
            name, percent = message[1]
            if name != stage or percent < shown:
                stage, shown, steps = name, -1, iter(progress(range(100), f"OpenQuake, {name}"))
            for _ in range(percent - shown):
                next(steps, None)
            shown = percent
        return message

    def _receive(self) -> tuple[str, Any]:
        assert self._child.stdout
        try:
            return cast(tuple[str, Any], pickle.load(self._child.stdout))
        except (EOFError, pickle.UnpicklingError):
            status = self._child.wait()
            last = self.log().strip().rpartition("\n")[2]
            cause = "it was killed, perhaps for want of memory" if status == -9 else last
            return FAILED, EngineError(f"OpenQuake ended without a result: {cause or status}")

    def _kept_log(self) -> str:
        """A failed command leaves no folder of results to hold it."""
        handle, path = tempfile.mkstemp(".log", "itagmpe-engine-")
        with os.fdopen(handle, "w", encoding="utf-8") as file:
            file.write(self.log())
        return path


@contextlib.contextmanager
def engine_process() -> Iterator[EngineProcess]:
    """Starts the engine. Within another such block it is the same one, which spares its start."""
    if (engine := _running.get()) and engine.is_alive():
        engine.restart_log()
        yield engine
        return
    if not has_engine():
        raise ValueError(
            "this needs OpenQuake, which is not installed; install itagmpe with its extra "
            '[engine], as by pip install ".[engine]" in its folder, or into your engine\'s Python'
        )
    with tempfile.TemporaryDirectory(prefix="itagmpe-", ignore_cleanup_errors=True) as home:
        engine = EngineProcess(Path(home))
        token = _running.set(engine)
        try:
            yield engine
        finally:
            _running.reset(token)
            engine.stop()


def has_engine() -> bool:
    return engine_folder() is not None


def engine_folder() -> Path | None:
    """Found without importing it. Other packages share the namespace `openquake`."""
    spec = importlib.util.find_spec("openquake")
    places = map(Path, (spec and spec.submodule_search_locations) or ())
    return next((place for place in places if (place / "calculators").is_dir()), None)


def _environment(home: Path) -> dict[str, str]:
    """HOME stays, since numba may keep minutes of the engine's compiled code there."""
    for name in ("oqdata", "tmp"):
        (home / name).mkdir()
    settings = configparser.ConfigParser(interpolation=None)
    settings.read(os.environ.get("OQ_CONFIG_FILE", ()), encoding="utf-8")
    database = {"file": str(home / "oqdata" / "db.sqlite3"), "receiver_ports": "49152-65000"}
    settings.read_dict(
        {
            "dbserver": database | {"host": "127.0.0.1", "receiver_host": "127.0.0.1"},
            "directory": {"shared_dir": "", "custom_tmp": ""},
        }
    )
    with (home / "openquake.cfg").open("w", encoding="utf-8") as file:
        settings.write(file)
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("OQ_") or name in _KEPT_VARIABLES
    }
    environment.setdefault("ITAGMPE_FAST_HAZARD", "1")
    with contextlib.suppress(OSError, KeyError):
        if getpass.getuser() == "openquake":  # for whom the engine always calls a database server
            environment["LOGNAME"] = "itagmpe"
    return environment | {
        "CI": "1",  # or the engine may ask its makers' server for updates
        "OQ_CONFIG_FILE": str(home / "openquake.cfg"),
        "OQ_DATADIR": str(home / "oqdata"),
        "OQ_DISTRIBUTE": "no",
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "PYTHONUNBUFFERED": "1",
        "PYTHONUTF8": "1",
        "TMPDIR": str(home / "tmp"),
    }
