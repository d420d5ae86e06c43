"""Relations from source, path and site parameters, by random vibration theory."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from itagmpe import _core
from itagmpe.measures import Measure, spectral
from itagmpe.models.description import COMPONENTS, GEOMETRIC_MEAN, Description
from itagmpe.models.model import Deviations, Fields, Model
from itagmpe.models.options import Options
from itagmpe.models.papers.bindi_2004 import BindiEtAl2004
from itagmpe.models.stochastic.deviations import PERIOD_RANGE, borrowed_deviations, own_deviations
from itagmpe.models.stochastic.doubts import unusual_values, verdict_caution
from itagmpe.models.stochastic.parameters import PARAMETERS, calibrated_ranges, checked_parameters
from itagmpe.models.stochastic.parameters_file import read_parameters_file, without_version
from itagmpe.models.stochastic.presets import PRESETS, Preset
from itagmpe.models.stochastic.site_classes import SCALE, TABLE, definitions
from itagmpe.models.table import Table
from itagmpe.tabular.notes import Note, Weight

FREQUENCY_RANGE = (0.001, 1000.0)
DISTANCES = ("rhypo", "rrup", "rjb", "repi")

_ONE_SITE = "It describes one site condition, and ignores Vs30."
_BORROWED_SIGMA = "The method gives no sigma; ITA10's is borrowed."
_POINT_SOURCE = "The source is a point: near a large rupture, set pseudo_depth."
_PGA_ALONE = "this preset was fitted to PGA alone, which does not fix any other measure"


def _overridden(base: Mapping[str, object], given: Mapping[str, object]) -> dict[str, object]:
    """A scale belongs to its own table, and must not act unseen on another."""
    dropped = SCALE if given.get(TABLE) is not None else None
    return {**{key: value for key, value in base.items() if key != dropped}, **given}


class WeakMotionRVT(Model):
    table = borrowed_deviations()
    default_preset = Preset({})
    description = Description(
        name="WeakMotionRVT",
        title="Any region, from source, path and site parameters",
        citation='The method of the chapter "Prediction of High-Frequency Ground Motion '
        'Parameters Based on Weak Motion Data"',
        measures=(*table.kinds, "FAS"),
        periods=PERIOD_RANGE,
        inputs=("mag", "rhypo"),
        magnitude_scale="Mw",
        ranges={},
        component=GEOMETRIC_MEAN,
        splits_sigma=True,
        options=(*PARAMETERS, "parameters_file", "preset"),
        caveats=(_ONE_SITE, _BORROWED_SIGMA, _POINT_SOURCE),
    )

    def __init__(self, given: Mapping[str, object]) -> None:
        # A file's lines may be pasted into a logic tree whole.
        given = without_version(f"{self.name}: the set of parameters", given)
        explicit = Options(self.name, given, self.description.options)
        self.from_file: Mapping[str, object] = {}
        if "parameters_file" in explicit:
            path = explicit.path("parameters_file")
            keys = [key for key in self.description.options if key != "parameters_file"]
            content = read_parameters_file(self.name, path)
            self.from_file = Options(f"{self.name} (in {path})", content, keys).given
        self.chosen = Options(
            self.name, self.without_files(explicit.given), self.description.options
        )
        preset = PRESETS.get(self.chosen.choice("preset", PRESETS) or "", self.default_preset)
        super().__init__(_overridden(preset.parameters, self.chosen.given))

        self.parameters = checked_parameters(self.options)
        self.parameters["distance_floor"] = preset.distance_floor
        self.own_deviations = own_deviations(self.options)
        distance = self.options.choice("distance", DISTANCES) or "rhypo"
        self.fields = Fields("mag", distance, "vs30" if self.parameters["site_classes"] else None)
        ranges = calibrated_ranges(self.options, distance)
        self.doubt = verdict_caution(self.options, ranges)
        doubted = [f"T{self.doubt[1:]}."] if self.doubt else []
        kinds = (*self.description.measures, "PSV")
        cautions = [(kind, self.doubt) for kind in kinds if self.doubt]
        cautions += [(kind, _PGA_ALONE) for kind in kinds if preset.is_for_pga and kind != "PGA"]
        self.description = replace(
            self.description,
            inputs=tuple(name for name in self.fields if name),
            ranges=ranges,
            component=self.options.choice("component", COMPONENTS) or GEOMETRIC_MEAN,
            site_classes=definitions(self.parameters["site_classes"]),
            caveats=(*doubted, *preset.caveats, *self._caveats()),
            cautions=tuple(cautions),
        )

    def _caveats(self) -> tuple[str, ...]:
        answered = {
            _ONE_SITE: self.fields.site,
            _BORROWED_SIGMA: self.own_deviations.rows,
            _POINT_SOURCE: self.parameters["pseudo_depth"],
        }
        caveats = [each for each in self.description.caveats if not answered.get(each)]
        if self.own_deviations.rows:
            borrowed = [kind for kind in self.table.kinds if kind not in self.own_deviations.kinds]
            caveats.append(f"The sigma of {', '.join(borrowed)} is borrowed.")
        return tuple(caveats)

    def without_files(self, given: Mapping[str, object]) -> dict[str, object]:
        merged = _overridden(self.from_file, given)
        merged.pop("parameters_file", None)
        return merged

    def assumptions(self) -> list[str]:
        return list(self.assumed())

    def assumed(self) -> Iterator[Note]:
        for text in unusual_values(self.parameters, self.chosen):
            yield Note(text, "unit", Weight.CHANGES)
        if self.sigma is None and not self.own_deviations.periods:
            yield Note("the method gives no sigma, so ITA10's is borrowed (set sigma)", "sigma")
        # A fit writes its amplification, so its user has not chosen one for the site.
        is_chosen = "amplification" in self.chosen and "verdict" not in self.chosen
        if not is_chosen and not self.fields.site:
            value = self.options.given.get("amplification", 1)
            text = f"Vs30 is ignored, and every site amplifies by {value} (set amplification)"
            yield Note(text, "site")
        has_depth = "pseudo_depth" in self.options or self.parameters["distance_floor"] > 1
        if self.fields.distance in ("rjb", "repi") and not has_depth:
            text = f"with {self.fields.distance} the source lies at the surface (set pseudo_depth)"
            yield Note(text, "depth")

    def check(self, measure: Measure, table: Table | None = None) -> None:
        low, high = FREQUENCY_RANGE
        table = table or self.table
        if measure.kind == "FAS":
            covered = low <= measure.frequency <= high
        else:
            covered = self.table.covers(measure) and table.covers(measure)
        if not covered:
            raise self.unsupported(measure, f"{table.summary()}, FAS from {low:g} to {high:g} Hz")

    def kernel(
        self, measures: Sequence[Measure], table: Table | None = None, in_job: bool = False
    ) -> _core.Kernel:
        for measure in measures:
            self.check(measure, table)
        requests = [
            (each.kind, each.period or each.frequency, self._deviations(each, table or self.table))
            for each in measures
        ]
        model = _core.StochasticModel(self.parameters)
        return _core.Kernel.stochastic(model, requests, interpolate=in_job)

    def _deviations(self, measure: Measure, table: Table) -> Deviations:
        is_fourier = measure.kind == "FAS"
        is_own = self.own_deviations.covers(spectral(PERIOD_RANGE[0]) if is_fourier else measure)
        table = self.own_deviations if is_own else table
        row = table.nearest_row(1 / measure.frequency) if is_fourier else table.row(measure)
        sigma = math.hypot(row["tau"], row["phi"]) if is_own else row["sigma"]
        return self.rescaled(sigma, row["tau"], row["phi"])


class BindiEtAl2004RVT(WeakMotionRVT):
    default_preset = PRESETS["BindiEtAl2004"]
    description = replace(
        WeakMotionRVT.description,
        name="BindiEtAl2004RVT",
        title="Umbria-Marche, from source, path and site parameters",
        citation=BindiEtAl2004.description.citation,
        ranges=calibrated_ranges(Options("", default_preset.parameters, PARAMETERS), "rhypo"),
        options=(*PARAMETERS, "parameters_file"),
        caveats=(
            *WeakMotionRVT.description.caveats,
            "Shear velocity, density, path duration and a flat amplification of 2.5 are our "
            "assumptions.",
        ),
    )
