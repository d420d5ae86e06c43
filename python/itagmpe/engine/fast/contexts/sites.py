"""A site collection as the distance kernels take it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from openquake.hazardlib.geo.geodetic import spherical_to_cartesian

from itagmpe.arrays import Array


@dataclass(frozen=True, slots=True)
class Sites:
    """Some sites of a collection. Choosing among them copies no records and repeats no
    trigonometry, so this also stands in for the collection where the engine only filters it."""

    whole: Any
    chosen: Array
    # The rows are x, y and z, the same at sea level, and the depth.
    positions: Array

    @classmethod
    def of(cls, collection: Any) -> "Sites":
        positions = np.empty((7, len(collection)))
        positions[:3] = positions[3:6] = collection.xyz.T
        positions[6] = collection.depths
        if positions[6].any():
            positions[3:6] = spherical_to_cartesian(collection.lons, collection.lats).T
        return cls(collection, np.arange(len(collection), dtype=np.uint32), positions)

    def __len__(self) -> int:
        return len(self.chosen)

    def take(self, indices: Array) -> "Sites":
        if len(indices) == len(self):
            return self
        return Sites(self.whole, self.chosen.take(indices), self.positions.take(indices, axis=1))

    def filter(self, mask: Array) -> "Sites | None":
        [indices] = mask.nonzero()
        return self.take(indices) if len(indices) else None

    def get_cdist(self, location: Any) -> Array:
        distances: Array = self.whole.get_cdist(location)[self.chosen]
        return distances

    def for_engine(self) -> Any:
        return self.whole.filtered(self.chosen)
