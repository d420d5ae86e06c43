"""The engine's process: loads the engine, then runs the calls that arrive on standard input."""

import gc
import importlib
import logging
import os
import pickle
import signal
import sys
import traceback
import warnings

from itagmpe.alerts import AssumptionWarning
from itagmpe.jobs import messages


def _answer(folder: str, request: bytes) -> None:
    try:
        os.chdir(folder)
        function, args, kwargs = pickle.loads(request)
        messages.send(messages.DONE, function(*args, **kwargs))
    except Exception as error:
        traceback.print_exc()
        # As plain classes, which the caller can rebuild without importing the engine.
        known = (messages.EngineError, ValueError, OSError, MemoryError)
        kind = next((kind for kind in known if isinstance(error, kind)), None)
        plain = kind(str(error)) if kind else RuntimeError(traceback.format_exc())
        messages.send(messages.FAILED, plain)


def _end(*_: object) -> None:
    if multiprocessing := sys.modules.get("multiprocessing"):
        for worker in multiprocessing.active_children():
            worker.kill()
    os._exit(0)


def main() -> None:
    # Whatever the engine and its workers print goes to the log, and not among the messages.
    messages.channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, _end)
    # Nothing that the imports make is garbage, and looking for it takes a tenth of their time.
    gc.disable()
    importlib.import_module("itagmpe.engine.calculation")
    gc.freeze()
    gc.enable()
    logging.root.setLevel(logging.INFO)
    warnings.simplefilter("ignore", AssumptionWarning)
    try:
        while True:
            _answer(*pickle.load(sys.stdin.buffer))
    except (EOFError, BrokenPipeError):
        _end()


if __name__ == "__main__":
    main()
