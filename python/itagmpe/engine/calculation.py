"""Runs a job. This is for the process that `itagmpe.jobs.process` starts, and changes it."""

import contextlib
import functools
import logging
import os
import re
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from openquake.baselib import parallel
from openquake.calculators import base
from openquake.calculators.classical import ClassicalCalculator
from openquake.commonlib import datastore, logs, readinput

from itagmpe.jobs import messages

# Workers take some seconds to start, since each imports the engine. These are our rough limits of
# a job that one process finishes sooner: the size of its files, and its ruptures times its sites.
_SMALL_INPUT_BYTES = 5e6
_SMALL_PAIRS = 3e7
_SMALL_RUPTURES = 5e5


def calculate(job: Path, workers: bool | None = None, **changes: str | None) -> Any:
    """Runs the job, and returns its datastore, open for reading. The file goes with the process.

    With `workers` None, a classical job takes them if it is large, and others if their files are.
    `changes` replace the job's settings, or with None remove them.
    Any failure is an `EngineError` of one line.
    """
    with engine_errors(job.parent):
        _make_database()
        replaced = {key: value for key, value in changes.items() if value is not None}
        settings = readinput.get_params(str(job), replaced | {"exports": ""})
        for key in set(changes) - set(replaced):
            settings.pop(key, None)
        job_log = logs.init(settings)
        # The engine adds its handler, which tells the time, only if there is no other.
        logging.root.handlers.clear()
        with job_log as log, _distribution(workers), _on_loopback():
            parameters = log.get_oqparam()
            if workers or (workers is None and parameters.get_input_size() > _SMALL_INPUT_BYTES):
                _use_workers()
            calculator = base.calculators(parameters, log.calc_id)
            try:
                calculator.run()
            finally:
                calculator.datastore.close()
        return datastore.read(calculator.datastore.filename)


@contextlib.contextmanager
def engine_errors(folder: Path | None = None, passing: Any = ()) -> Iterator[None]:
    """Turns whatever the engine raises into a line, with paths cut to start from `folder`."""
    try:
        yield
    except passing:
        raise
    except (Exception, SystemExit) as error:
        traceback.print_exc()
        text = str(error).strip()
        # A task's error comes with its traceback, whose lines are indented.
        if text.startswith('File "'):
            text = re.split(r"\n(?=\S)", text, maxsplit=1)[-1]
        elif not text or isinstance(error, LookupError | AttributeError | TypeError):
            text = f"{type(error).__name__} {text}"
        if folder is not None:
            text = text.replace(f"{folder.absolute()}{os.sep}", "")
        text = re.sub(r"^(ValueError|RuntimeError): ", "", " ".join(text.split()))
        raise messages.EngineError(f"OpenQuake: {text[:400]}") from None


@functools.cache
def _make_database() -> None:
    logs.dbcmd("PRAGMA synchronous = OFF")  # it is thrown away
    logging.disable(logging.INFO)
    logs.dbcmd("upgrade_db")
    logging.disable(logging.NOTSET)


def _use_workers() -> None:
    if parallel.num_cores > 1 and os.environ["OQ_DISTRIBUTE"] == "no":
        logging.info("Using %d workers", parallel.num_cores)
        os.environ["OQ_DISTRIBUTE"] = "processpool"


@contextlib.contextmanager
def _distribution(workers: bool | None) -> Iterator[None]:
    """The size of a classical job is known only once its sources are read."""
    execute, log_percent = ClassicalCalculator.execute, parallel.Starmap.log_percent

    def execute_by_size(self: Any) -> Any:
        if workers is None and hasattr(self, "csm"):
            ruptures = sum(source.num_ruptures for source in self.csm.get_sources())
            if ruptures > _SMALL_RUPTURES or ruptures * self.N > _SMALL_PAIRS:
                _use_workers()
        return execute(self)

    def tell_percent(self: Any) -> Any:
        done = log_percent(self)
        messages.send(messages.PROGRESS, (self.name, self.prev_percent))
        return done

    with (
        mock.patch.dict(os.environ, OQ_DISTRIBUTE="no"),
        mock.patch.object(ClassicalCalculator, "execute", execute_by_size),
        mock.patch.object(parallel.Starmap, "log_percent", tell_percent),
    ):
        yield


def _on_loopback() -> contextlib.AbstractContextManager[Any]:
    """The engine would listen for its tasks' results on every interface."""
    start = parallel.Starmap.__init__

    def start_on_loopback(self: Any, *args: Any, **kwargs: Any) -> None:
        start(self, *args, **kwargs)
        self.receiver = self.receiver.replace("0.0.0.0", "127.0.0.1")

    return mock.patch.object(parallel.Starmap, "__init__", start_on_loopback)
