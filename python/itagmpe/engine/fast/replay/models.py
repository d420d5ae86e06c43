"""Gives a model's mean and sigma from a recording, where that is possible and worth while."""

import copy
from collections.abc import Hashable
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.engine.fast import report
from itagmpe.engine.fast.replay.columns import is_uniform
from itagmpe.engine.fast.replay.graph import Graph, Steps
from itagmpe.engine.fast.replay.recording import record

# A recording costs about as much as calling the model on this many rows.
ROWS_PER_RECORDING = 1 << 14
_MOST_RECORDINGS = 8
_CHECKED_ROWS = 200
# In ln units. The two differ only by rounding.
TOLERANCE = 1e-11


class Columns(dict[str, Array]):
    """A batch's fields, each copied out of the records when it is first asked for."""

    def __init__(self, contexts: Any) -> None:
        self.contexts = contexts
        self._constants: dict[str, bytes | None] = {}

    def __missing__(self, name: str) -> Array:
        return self.setdefault(name, np.asarray(self.contexts)[name].copy())

    def constant(self, name: str) -> bytes | None:
        """The value of all the rows, if they have but one."""
        if name not in self._constants:
            self._constants[name] = self[name][:1].tobytes() if is_uniform(self[name]) else None
        return self._constants[name]


class _Recording:
    def __init__(self, graph: Graph, results: list[Any]) -> None:
        self.constants, self.decisions = graph.constants, list(graph.decisions.values())
        self.measures, self.steps = len(results) // 2, Steps([*graph.decisions, *results])

    def replay(self, columns: Columns) -> Array | None:
        """None for a batch on which the model would take another course."""
        if any(columns.constant(name) != value for name, value in self.constants.items()):
            return None
        motion = np.empty((2, self.measures, len(columns.contexts)))

        def take(index: int, values: Array) -> None:
            if index >= len(self.decisions):
                measure, part = divmod(index - len(self.decisions), 2)
                motion[part, measure] = values
            elif values.any() != self.decisions[index]:
                raise ValueError("another decision")

        try:
            self.steps.run(columns, take)
        # An interpolation too refuses so, perhaps for a row that the model would have spared it.
        except ValueError:
            return None
        return motion


class Model:
    """One model's recordings, by magnitude."""

    def __init__(self) -> None:
        self.is_recordable = True
        self._recordings: dict[float, list[_Recording]] = {}
        self._unpaid_rows: dict[float, int] = {}
        # A field is taken for a constant until it has been seen with a second value.
        self._values: dict[str, bytes | None] = {}

    def motion(self, maker: Any, gsim: Any, columns: Columns) -> Array | None:
        """Before any conversion of the component. None leaves this batch to the model itself."""
        magnitude = float(columns["mag"][0])
        recordings = self._recordings.setdefault(magnitude, [])
        for recording in reversed(recordings):
            if (motion := recording.replay(columns)) is not None:
                return motion
        rows = self._unpaid_rows[magnitude] = self._unpaid_rows.get(magnitude, 0) + len(
            columns.contexts
        )
        if (
            not self.is_recordable
            or rows < ROWS_PER_RECORDING
            or len(recordings) >= _MOST_RECORDINGS
        ):
            return None
        self._unpaid_rows[magnitude] = 0
        try:
            recording = self._record(maker, gsim, columns)
            motion = recording.replay(columns)
            _check(maker, gsim, columns.contexts, motion)
        # If the fault is the model's or the job's, the model's own call raises it again.
        except Exception:
            self.is_recordable = False
            self._recordings.clear()
            report.calling(maker, gsim).counts += 1
            return None
        recordings.append(recording)
        return motion

    def _record(self, maker: Any, gsim: Any, columns: Columns) -> _Recording:
        def is_constant(name: str) -> bool:
            value = columns.constant(name)
            if name != "mag" and self._values.setdefault(name, value) != value:
                value = self._values[name] = None
            return value is not None

        graph = Graph(columns, is_constant)
        # A model may keep what it is given.
        return _Recording(
            graph, record(graph, columns.contexts.dtype, copy.deepcopy(gsim), maker.imts)
        )


def _check(maker: Any, gsim: Any, contexts: Any, motion: Array | None) -> None:
    rows = np.random.default_rng(0).integers(len(contexts), size=_CHECKED_ROWS)
    expected = np.zeros((4, len(maker.imts), len(rows)))
    type(gsim).compute(gsim, contexts[rows], maker.imts, *expected)
    if motion is None or not np.allclose(motion[..., rows], expected[:2], 0, TOLERANCE, True):
        raise ValueError("the replay differs from the model")


_job: Hashable = None
_models: dict[Hashable, Model] = {}


def models_of(maker: Any) -> list[Model]:
    """Those of a job are kept from task to task. It numbers its models in each maker's `gid`."""
    global _job
    monitor = maker.poe_mon
    if monitor.calc_id is None or len(maker.gid) != len(maker.gsims):
        return [Model() for _ in maker.gsims]
    if _job != (job := (monitor.calc_id, getattr(monitor, "filename", None))):
        _job = job
        _models.clear()
    shared = getattr(maker, "ilabel", None), maker.imts, tuple(maker.defaultdict)
    pairs = zip(maker.gid, maker.gsims, strict=True)
    return [_models.setdefault((number, str(gsim), shared), Model()) for number, gsim in pairs]
