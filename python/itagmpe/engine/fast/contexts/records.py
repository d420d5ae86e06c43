"""The engine's record arrays of contexts, built and joined as plain bytes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from openquake.baselib.general import RecordBuilder

from itagmpe import _core
from itagmpe.arrays import Array
from itagmpe.engine.fast.contexts.distances import CLOSEST
from itagmpe.engine.fast.contexts.sites import Sites

# One object for each type of record, by which our arrays are told from the engine's.
_types: dict[Any, Any] = {}


def distance_names(maker: Any) -> list[str]:
    """Rrup first."""
    stored = CLOSEST if maker.fewsites else ()
    return ["rrup", *sorted({*maker.REQUIRES_DISTANCES, *stored} - {"rrup"})]


def why_no_records(maker: Any, collection: Any) -> str | None:
    if not maker.REQUIRES_DISTANCES.isdisjoint((*CLOSEST, "clon_clat", "rx_ry0")):
        return "models that read paired distances"
    if not collection.lons.dtype == collection.lats.dtype == collection.depths.dtype == float:
        return "sites in single precision"
    if any(not isinstance(maker.defaultdict.get(name), float) for name in distance_names(maker)):
        return "an altered ContextMaker"
    return None


class Records:
    """Joins ruptures and their distances to the sites of one collection."""

    def __init__(self, maker: Any, collection: Any, probabilities: int = 0) -> None:
        self.dtype = RecordBuilder(**maker.defaultdict, probs_occur=np.zeros(probabilities)).dtype
        self.record_type = _types.setdefault(self.dtype, np.dtype((np.record, self.dtype)))
        self.site_fields = set(self.dtype.names) & set(collection.array.dtype.names)
        sites = np.zeros(len(collection), self.dtype)
        for name in self.site_fields:
            sites[name] = collection.array[name]
        self.sites = as_bytes(sites)

    def join(
        self,
        parameters: Mapping[str, Any],
        sites: Sites,
        names: Sequence[str],
        distances: Array,
        kept: Array,
    ) -> Any:
        """`distances` is shaped (names, ruptures, sites), and `kept` like each of them."""
        ruptures = np.zeros(len(kept), self.dtype)
        # A field that both a rupture and a site have is the site's, as in the engine.
        for name in parameters.keys() - self.site_fields:
            ruptures[name] = parameters[name]
        offsets = [self.dtype.fields[name][1] for name in names]
        joined = _core.join_contexts(
            as_bytes(ruptures), self.sites, sites.chosen, kept, offsets, distances
        )
        return as_records(joined, self.record_type)


def as_bytes(records: Array) -> Array:
    return records.view(np.uint8).reshape(len(records), -1)


def as_records(content: Any, record_type: Any) -> Any:
    # Unlike `view` and `recarray`, this keeps the very type object.
    count = len(content) // record_type.itemsize
    return np.ndarray.__new__(np.recarray, count, record_type, content)


def concatenated(contexts: Sequence[Any]) -> Any:
    """None unless all are arrays of ours, of one type. numpy would copy them field by field."""
    if not len(contexts) or not all(type(context) is np.recarray for context in contexts):
        return None
    record_type = contexts[0].dtype
    if _types.get(record_type) is not record_type or any(
        context.dtype is not record_type for context in contexts
    ):
        return None
    joined = np.concatenate([np.frombuffer(np.ascontiguousarray(c), np.uint8) for c in contexts])
    return as_records(joined, record_type)
