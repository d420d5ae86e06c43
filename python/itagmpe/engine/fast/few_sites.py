"""The task of a job with few sites. The engine's takes one source at a time, and so calls each
model on a few dozen rows. Importing this needs the engine's calculators, of 3.25 or later."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from openquake.baselib.general import block_splitter, groupby
from openquake.calculators import classical
from openquake.hazardlib import valid
from openquake.hazardlib.calc.filters import SourceFilter
from openquake.hazardlib.contexts import RmapMaker, concat
from openquake.hazardlib.tom import PoissonTOM

from itagmpe.engine.fast import rates, tasks
from itagmpe.engine.fast.weights import MOST_STORED_ROWS

_engine_task = classical.classical_disagg
# In single-precision values: the rates that are kept apart by source at a time.
_MOST_RATES = 1 << 21


def classical_disagg(
    grp_keys: Any, tilegetter: Any, cmaker: Any, dstore: Any, monitor: Any
) -> Iterator[Any]:
    if not hasattr(cmaker, "itagmpe_switch"):
        yield from _engine_task(grp_keys, tilegetter, cmaker, dstore, monitor)
        return
    cmaker.init_monitoring(monitor)
    groups, collection = classical.read_groups_sitecol(dstore, grp_keys)
    sites = tilegetter(collection, cmaker.ilabel)
    if groups[0].atomic:
        yield classical.baseclassical(groups, sites, cmaker, remove_zeros=False)
        return
    # A source counts for these rows at least, so that the rates kept apart are bounded too.
    least = MOST_STORED_ROWS * len(sites) * cmaker.imtls.size * len(cmaker.gsims) / _MOST_RATES
    for group in groups:
        apart = list(groupby(group, valid.basename).values())
        if not all(map(_is_poissonian, group)):
            yield from (classical.baseclassical(each, sites, cmaker, False) for each in apart)
        elif cmaker.disagg_by_src:
            for some in block_splitter(apart, MOST_STORED_ROWS, lambda e: least + _rows(e)):
                yield from _by_source(list(some), sites, cmaker)
        else:
            for some in block_splitter(group, MOST_STORED_ROWS, lambda e: _rows([e])):
                yield classical.baseclassical(list(some), sites, cmaker, False)


def _is_poissonian(source: Any) -> bool:
    """Multi-fault sources are left apart, as their distances are kept from one to the next."""
    model = getattr(source, "temporal_occurrence_model", None)
    return type(model) is PoissonTOM and source.code != b"F"


def _rows(sources: Sequence[Any]) -> float:
    return float(sum(max(source.nctxs, 1) for source in sources))


def _by_source(apart: Sequence[Sequence[Any]], sites: Any, maker: Any) -> Iterator[Any]:
    """A result for each list of sources, with the models called on the points of them all."""
    sources = [source for each in apart for source in each]
    # This also gives the maker its time span.
    source_filter = RmapMaker(maker, SourceFilter(sites, maker.maximum_distance), sources).srcfilter
    points, taken, _ = tasks.gather(maker, source_filter, sources)
    ids = set(map(id, taken))
    is_shared = [all(id(source) in ids for source in each) for each in apart]
    shared = [each for each, flag in zip(apart, is_shared, strict=True) if flag]
    if len(shared) < 2 or rates.why_not_for_models(maker):
        yield from (classical.baseclassical(each, sites, maker, False) for each in apart)
        return
    for each, flag in zip(apart, is_shared, strict=True):
        if not flag:
            yield classical.baseclassical(each, sites, maker, False)
    if sum(map(len, shared)) < len(taken):
        points, taken, _ = tasks.gather(maker, source_filter, [s for each in shared for s in each])
    yield from _shared(shared, points, taken, sites, maker)


def _shared(
    apart: Sequence[Sequence[Any]], points: Any, sources: Sequence[Any], sites: Any, maker: Any
) -> Iterator[Any]:
    list_of = np.repeat(np.arange(len(apart)), [len(each) for each in apart])
    totals = np.zeros((len(apart) * len(sites), maker.imtls.size, len(maker.gsims)), np.float32)
    place = np.zeros(sites.sids.max() + 1, dtype=np.uint32)
    place[sites.sids] = np.arange(len(sites))
    start, rows = time.time(), np.zeros(len(sources), dtype=np.int64)
    stored: list[list[Any]] = [[] for _ in apart]
    with rates.Curves(maker, totals) as curves:
        for contexts, owners in tasks.batches(points, sources):
            lists = list_of[owners]
            curves.add(contexts, (lists * len(sites) + place[contexts["sids"]]).astype(np.uint32))
            rows += np.bincount(owners, minlength=len(sources))
            for index in np.unique(lists) if maker.fewsites else ():
                stored[index].append(contexts[lists == index])
    seconds = (time.time() - start) / max(rows.sum(), 1)
    for index, each in enumerate(apart):
        # Given no contexts, the engine makes a result with no rates.
        task = RmapMaker(maker, sites, each)
        task.gen_ctxs = lambda _: ()
        result = task.make()
        result["rmap"].array[:] = totals[index * len(sites) :][: len(sites)]
        result["rmap"].wei = maker.wei
        result["rup_data"] = concat(stored[index])
        own = rows[list_of == index]
        tasks.record(result["source_data"], own, seconds * own.sum())
        yield result
