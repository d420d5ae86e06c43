"""Takes a task's point sources together, and leaves its other sources to the engine's loop."""

import functools
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.engine.fast import rates, report
from itagmpe.engine.fast.points import gathering
from itagmpe.engine.fast.points.batches import Batches
from itagmpe.engine.fast.releases import task_class


def replace() -> None:
    task = task_class()
    engine, engine_exclusive = task._make_src_indep, task._make_src_mutex

    @functools.wraps(engine)
    def make_src_indep(self: Any) -> Any:
        # A task that was given its own `gen_ctxs` has had its points computed already.
        is_ours = hasattr(self.cmaker, "itagmpe_switch") and "gen_ctxs" not in vars(self)
        has_points = is_ours and any(map(gathering.is_made_of_points, self.sources))
        return _make(self, engine) if has_points else engine(self)

    @functools.wraps(engine_exclusive)
    def make_src_mutex(self: Any) -> Any:
        has_points = any(hasattr(source, "location") for source in self.sources)
        if has_points and hasattr(self.cmaker, "itagmpe_switch"):
            report.leaving(self.cmaker, "mutually exclusive points").counts += 1
        return engine_exclusive(self)

    task._make_src_indep, task._make_src_mutex = make_src_indep, make_src_mutex


def gather(
    maker: Any, source_filter: Any, sources: Sequence[Any]
) -> tuple[Any, list[Any], list[Any]]:
    """The gathered points, their sources, and the sources that are left."""
    collection = source_filter.sitecol
    # As the engine readies a maker for each source.
    maker.fewsites = len(collection.complete) <= maker.max_sites_disagg
    if maker.fewsites:
        maker.defaultdict["clon"] = maker.defaultdict["clat"] = np.float64(0)
    taken: list[Any] = []
    points, left = gathering.Gathering(maker, source_filter), []
    for source in sources:
        if not gathering.is_made_of_points(source):
            left.append(source)
            continue
        reason = gathering.why_not(maker, source, source_filter)
        if reason is None and points.add(len(taken), source):
            taken.append(source)
        else:
            report.leaving(maker, reason or "points of an unusual kind").counts += 1
            left.append(source)
    return points, taken, left


def batches(points: Any, sources: Sequence[Any]) -> Iterator[tuple[Any, Array]]:
    """Contexts of one magnitude, and each one's index among the sources."""
    numbers = np.array([source.id for source in sources], dtype=np.int32)
    for contexts in report.monitor(points.maker, report.POINTS).iter(iter(Batches(points))):
        owners = contexts["src_id"].copy()
        contexts["src_id"] = numbers[owners]
        yield contexts, owners


def _make(task: Any, engine: Any) -> Any:
    maker, sources = task.cmaker, task.sources
    points, taken, left = gather(maker, task.srcfilter, sources)
    if not taken:
        return engine(task)
    try:
        # Given no contexts, the engine's loop makes an empty map and a row for each source.
        task.sources, task.gen_ctxs = taken, lambda _: ()
        pmap = engine(task)
        del task.gen_ctxs
        if left:
            del pmap
            task.sources = left
            pmap = engine(task)
    finally:
        task.sources = sources
    start, rows = time.time(), np.zeros(len(taken), dtype=np.int64)
    with rates.adding(maker, pmap) as add:
        for contexts, owners in batches(points, taken):
            add(contexts)
            rows += np.bincount(owners, minlength=len(taken))
            if task.fewsites:
                task.rupdata.append(contexts)
    record(task.source_data, rows, time.time() - start)
    return pmap


def record(source_data: Any, rows: Array, seconds: float) -> None:
    """Fills in the first sources' counts of contexts, and their shares of the time."""
    source_data["nctxs" if "nctxs" in source_data else "nsites"][: len(rows)] = rows.tolist()
    source_data["ctimes"][: len(rows)] = (seconds * rows / max(rows.sum(), 1)).tolist()
