"""StationTermsGMPE on any base model, behind the face that the comparisons use."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.measures import Measure
from itagmpe.models.description import component_of
from itagmpe.models.specification import Specification
from itagmpe.models.stations.matched_sites import matched_sites
from itagmpe.models.stations.model import NAME, StationTermsGMPE

# Beside the declared inputs, it reads this one where there is one: text, empty where missing.
STATION_ID = "station_id"


class StationRelation:
    """`relation_of` builds the base model's relation."""

    NAME = NAME

    def __init__(
        self, specification: Specification, relation_of: Callable[[Specification], Any]
    ) -> None:
        options = dict(specification.options)
        mixture = {key: options.pop(key) for key in ["mixture_model"] if key in options}
        self.model = model = StationTermsGMPE(options)
        self.base = base = relation_of(model.terms.base)
        self.description = model.described(base.description)
        self.portable = Specification(NAME, model.without_files(options) | mixture)
        # A site without these takes no term.
        self.optional_inputs = tuple(x for x in model.site_inputs if x not in base.inputs)
        self.inputs: Sequence[str] = [*base.inputs, *self.optional_inputs]
        self.text_inputs: Collection[str] = base.text_inputs
        self.ranges: Mapping[str, tuple[float, float]] = base.ranges
        self.periods: Sequence[float] = model.table.periods
        self.doubts: Sequence[str] = [*model.assumptions(), *base.doubts]
        self.remarks: Sequence[str] = base.remarks
        self.has_unknown_mechanism: bool = base.has_unknown_mechanism
        self.converts_magnitude: bool = base.converts_magnitude

    def check(self, measure: Measure) -> None:
        self.model.check(measure)
        self.base.check(measure)

    def component(self, measure: Measure) -> str:
        return component_of(self.description, measure)

    def cautions(self, measure: Measure) -> list[str]:
        return list(self.base.cautions(measure))

    def evaluate(
        self, measures: Sequence[Measure], inputs: Mapping[str, Array], strict: bool
    ) -> Array:
        adjustments = self.model.adjustments(measures)
        of_base = {key: x for key, x in inputs.items() if key in (*self.base.inputs, "vs30")}
        mean = self.base.evaluate(measures, of_base, strict)[0]
        out = np.array(adjustments).take(self.model.match(*_sites(inputs)).station, axis=2)
        out[0] += mean
        out[1:, np.isnan(mean)] = np.nan
        return out

    def site_notes(self, inputs: Mapping[str, Array]) -> list[str]:
        """Which of these sites take a term."""
        return [f"{sentence}." for sentence in matched_sites(self.model, *_sites(inputs))]


def _sites(inputs: Mapping[str, Array]) -> tuple[Array, Array, Array, Array | None]:
    unknown = np.full(len(inputs["mag"]), np.nan)
    lon, lat, vs30 = (np.asarray(inputs.get(x, unknown), float) for x in ("lon", "lat", "vs30"))
    return lon, lat, vs30, inputs.get(STATION_ID)
