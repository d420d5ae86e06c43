"""What the engine's process tells the one that started it."""

import pickle
from typing import BinaryIO

DONE, FAILED, PROGRESS = "done", "failed", "progress"

# The pipe, in the engine's process only.
channel: BinaryIO | None = None


class EngineError(ValueError):
    """The engine refused a job, or failed in it."""


def send(kind: str, content: object) -> None:
    if channel is not None:
        channel.write(pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL))
        channel.flush()
