"""StationTermsGMPE: its options, and what it adds to its base model at each station."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np

from itagmpe import _core
from itagmpe.arrays import Array
from itagmpe.measures import Measure
from itagmpe.models.description import GEOMETRIC_MEAN, Description
from itagmpe.models.model import Fields, Model
from itagmpe.models.regression import Regression
from itagmpe.models.stations.places import NONE, Matches
from itagmpe.models.stations.terms_file import LIMIT_MB, StationTerms, read_terms
from itagmpe.models.stored_tables import content_of, packed
from itagmpe.models.table import Table, wide_gaps
from itagmpe.tabular.rows import Content
from itagmpe.tabular.spelling import suggestion

NAME = "StationTermsGMPE"
FILE, COPY = "terms_file", "terms_copy"
# benchmarks/station_preset.py makes these.
PRESETS = {path.stem: path for path in sorted(Path(__file__).parent.glob("[A-Z]*.csv"))}
_OUR_FIT = (
    "The preset is our fit to the Italian records of INGV's ITA18 data set (Lanzano et al. 2019), "
    "on ITA10, for the stations with three records or more. Their places and Vs30 are in {}"
)
# Eurocode 8's, in m/s. Many of hazardlib's models step at them, and do not say so.
_CLASS_LIMITS = (800.0, 360.0, 180.0)


class Adjustments(NamedTuple):
    """In ln units, as (measures, stations + 1). The last column, `NONE`'s, is any other site's."""

    shift: Array
    sigma: Array
    tau: Array
    phi: Array


class StationTermsGMPE(Model):
    """It has no kernel of its own: its users evaluate the base model, and add `adjustments`.

    `base` is None where that is one of hazardlib's, which only the engine can build.
    """

    description = Description(
        name=NAME,
        title="Any model, with a term for each recording station",
        citation="Crossed event and station terms, from itagmpe fit --form stations",
        measures=("PGA", "PGV", "IA", "SA"),
        inputs=("mag", "vs30", "lon", "lat"),
        magnitude_scale="Mw",
        ranges={},
        component=GEOMETRIC_MEAN,
        splits_sigma=True,
        options=(FILE, COPY, "preset", "station", "epsilon"),
        caveats=(
            "Its base model, measures and component are those of terms_file, or of the preset.",
            "The terms are linear, and come mostly from weak shaking.",
        ),
    )
    fields = Fields("mag", "")
    # Those that can be its base. The package sets this, since its list includes this class.
    own_models: ClassVar[Mapping[str, type[Model]]]

    def __init__(self, given: Mapping[str, object]) -> None:
        super().__init__(given)
        self.preset = self.options.choice("preset", PRESETS)
        if not any(name in self.options for name in ("preset", FILE, COPY)):
            raise ValueError(f'{NAME} needs {FILE}, from fit --form stations, or preset="Italy"')
        if self.preset and (FILE in self.options or COPY in self.options):
            self.options.refuse("preset", f"left out where {FILE} is given")
        try:
            if self.preset:
                self.terms, self.copy = _preset(self.preset), ""
            else:
                content = content_of(self.options, FILE, COPY, LIMIT_MB)
                self.terms, self.copy = _parsed(str(content), content.data)
            name, options = self.terms.base
            if name == NAME:
                raise ValueError("its base model has station terms already")
            self.base = self.own_models[name].create(options) if name in self.own_models else None
        except ValueError as error:
            raise ValueError(f"{NAME}: {str(error).removeprefix(f'{NAME}: ')}") from None
        self.station = self._named_station()
        self.epsilon = None
        if "epsilon" in self.options:
            self.epsilon = self.options.number("epsilon", -5, 5, "(deviations of the term)")
        self.table = Table(
            {key: {"n_records": x.n_records[-1]} for key, x in self.terms.measures.items()}
        )
        self.converts_magnitude = bool(self.base and self.base.converts_magnitude)
        own_limits = self.base.sites.limits if isinstance(self.base, Regression) else ()
        self.class_limits = tuple({*_CLASS_LIMITS, *own_limits})
        self.description = self.described(self.base.description if self.base else None)

    def _named_station(self) -> int | None:
        if "station" not in self.options:
            return None
        stations, name = self.terms.stations, str(self.options.given["station"])
        meant = stations.named(name)
        if not meant:
            close = suggestion(name, stations.ids)
            raise ValueError(f"{NAME} has no term for the station {name!r}{close}")
        if len(meant) > 1:
            places = (
                f"{stations.ids[i]} ({stations.lon[i]:g}, {stations.lat[i]:g})" for i in meant
            )
            self.options.refuse("station", f"one of {', '.join(places)}")
        return meant[0]

    @property
    def site_inputs(self) -> tuple[str, ...]:
        """What it reads beside its base model's inputs."""
        return ("vs30", "lon", "lat") if self.station is None else ()

    def described(self, base: Description | None) -> Description:
        family, terms, table = StationTermsGMPE.description, self.terms, self.table
        base = base or replace(family, inputs=("mag",), caveats=())
        component = terms.component if table.periods else terms.peak_component
        differs = table.kinds != ("SA",) and terms.peak_component != component
        return replace(
            base,
            name=NAME,
            title=f"{terms.base.name}, with the terms of {len(terms.stations):,} stations",
            citation=terms.provenance,
            measures=table.kinds,
            periods=table.periods,
            inputs=tuple(dict.fromkeys((*base.inputs, *self.site_inputs))),
            component=component,
            peak_component=terms.peak_component if differs else None,
            splits_sigma=True,
            options=family.options,
            caveats=(
                *([_OUR_FIT.format(PRESETS[self.preset])] if self.preset else []),
                *family.caveats[1:],
                *base.caveats,
            ),
        )

    @property
    def ranges(self) -> Mapping[str, tuple[float, float]]:
        return self.base.ranges if self.base else {}

    def assumptions(self) -> list[str]:
        """Its own. The base model gives its own where it is built."""
        found = wide_gaps([self.table])
        if self.epsilon == 0:
            found.append(
                "epsilon leaves the terms' uncertainty out of sigma, so use it only in a tree that "
                "also has branches below and above 0"
            )
        return found

    def without_files(self, given: Mapping[str, object]) -> dict[str, object]:
        options = {key: value for key, value in given.items() if key != FILE}
        return options if self.preset else options | {COPY: self.copy}

    def check(self, measure: Measure, table: Table | None = None) -> None:
        super().check(measure)
        if self.base:
            self.base.check(measure)

    def kernel(
        self, measures: Sequence[Measure], table: Table | None = None, in_job: bool = False
    ) -> _core.Kernel:
        raise ValueError(f"{NAME} cannot be used here: it needs the sites' coordinates")

    def match(self, lon: Array, lat: Array, vs30: Array, ids: Array | None = None) -> Matches:
        if self.station is None:
            return self.terms.stations.match(lon, lat, vs30, self.class_limits, ids)
        return Matches(*(np.full(len(lon), x, np.intp) for x in (self.station, NONE, NONE)))

    def adjustments(self, measures: Sequence[Measure]) -> Adjustments:
        """Between periods, the shift and each deviation are linear in ln T."""
        parts = np.zeros((4, len(measures), len(self.terms.stations) + 1))
        for index, measure in enumerate(measures):
            self.check(measure)
            for weight, node in self.table.neighbours(measure):
                terms = self.terms.measures[node]
                values = terms.constant + terms.term, terms.total_error, terms.tau, terms.phi_0
                parts[:, index] += weight * np.array(np.broadcast_arrays(*values))
        shift, error, tau, phi = parts
        if self.epsilon is None:
            phi = np.hypot(phi, error)
        else:
            shift = shift + self.epsilon * error
        return Adjustments(shift, np.hypot(tau, phi), tau, phi)

    def constant_factors(self) -> tuple[float, float]:
        """The least and the largest factor on the base model's median, away from the stations."""
        constants = [terms.constant for terms in self.terms.measures.values()]
        return math.exp(min(constants)), math.exp(max(constants))


@functools.lru_cache(maxsize=8)
def _parsed(name: str, data: bytes) -> tuple[StationTerms, str]:
    """The engine rebuilds a model for every task."""
    content = Content(name, data)
    return read_terms(content), packed(content)


@functools.cache
def _preset(name: str) -> StationTerms:
    return read_terms(Content(name, PRESETS[name].read_bytes()))
