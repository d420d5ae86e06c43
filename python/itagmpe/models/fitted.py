"""A relation that `fit` made: a paper's form, with the coefficients of a file."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from itagmpe import _core
from itagmpe.measures import Measure
from itagmpe.models.coefficients_file import LAYOUTS, LIMIT_MB, Coefficients, read_coefficients
from itagmpe.models.description import GEOMETRIC_MEAN, Description
from itagmpe.models.model import Model
from itagmpe.models.options import Options
from itagmpe.models.papers.benito_1992 import Benito
from itagmpe.models.papers.bindi_2011 import HINGE_MAGNITUDE, BindiEtAl2011Horizontal
from itagmpe.models.papers.zonno_montaldo_2002 import ZonnoMontaldo2002
from itagmpe.models.regression import AdditiveRegression, Regression
from itagmpe.models.sites import MECHANISMS
from itagmpe.models.stored_tables import content_of, packed
from itagmpe.models.table import Row, Table, wide_gaps
from itagmpe.tabular.rows import Content

NAME = "FittedGMPE"
FILE, COPY = "coefficients_file", "coefficients_copy"
# The distances of a hazard job, in km.
_DISTANCES = np.linspace(0, 300, 61)
# Our limit, in log10 units: a factor of 1.4.
_NOTABLE_BEND = 0.15


def unsupported_bend(row: Row, largest_magnitude: float) -> float:
    """How far ITA10's b2 bends log10 Y between the data's end and the hinge."""
    return abs(row["b2"]) * min(largest_magnitude - HINGE_MAGNITUDE, 0) ** 2


class FittedGMPE(Model):
    """Only describes the family: `create` gives the file's own form."""

    description = Description(
        name=NAME,
        title="Your own, from itagmpe fit",
        citation="The form of Bindi et al. 2011, Zonno and Montaldo 2002, or Benito et al. 1992",
        measures=("PGA", "PGV", "IA", "SA"),
        inputs=("mag", "vs30"),
        magnitude_scale="Mw",
        ranges={},
        component=GEOMETRIC_MEAN,
        options=(FILE, COPY, "site_class", "mechanism", "sigma", "as_printed"),
        caveats=("Its measures, distance, ranges and component are those of coefficients_file.",),
    )

    @classmethod
    def create(cls, given: Mapping[str, object]) -> Model:
        options = Options(NAME, given, cls.description.options)
        try:
            content = content_of(options, FILE, COPY, LIMIT_MB)
            coefficients = _parsed(str(content), content.data)
        except ValueError as error:
            raise ValueError(f"{NAME}: {str(error).removeprefix(f'{NAME}: ')}") from None
        return _FORMS[coefficients.form](given, coefficients, packed(content))


@functools.lru_cache(maxsize=32)
def _parsed(name: str, data: bytes) -> Coefficients:
    """The engine rebuilds a model for every task."""
    return read_coefficients(Content(name, data))


class _Fitted(Regression):
    extra_options: tuple[str, ...] = ()

    def __init__(self, given: Mapping[str, object], coefficients: Coefficients, copy: str) -> None:
        self.coefficients = coefficients
        self.copy = copy
        tables = coefficients.tables.values()
        self.table = next(iter(tables))
        every = Table({measure: {} for table in tables for measure in table.rows})
        distance, has_split = LAYOUTS[coefficients.form].distance, coefficients.form == "ita10"
        has_peaks = every.kinds != ("SA",)
        component = coefficients.component if every.periods else coefficients.peak_component
        differs = has_peaks and coefficients.peak_component != component
        self.description = replace(
            FittedGMPE.description,
            title=f"The {coefficients.form} form, refitted",
            citation=coefficients.provenance,
            measures=every.kinds,
            periods=every.periods,
            inputs=("mag", distance, "vs30", *["rake"] * has_split),
            ranges={"mag": coefficients.magnitudes, distance: coefficients.distances},
            component=component,
            peak_component=coefficients.peak_component if differs else None,
            site_classes={x: self.sites.definitions[x] for x in self.site_choices() if x != "ec8"},
            splits_sigma=has_split,
            options=(FILE, COPY, "site_class", "sigma", *self.extra_options),
            caveats=(),
        )
        super().__init__(given)

    def wide_gaps(self) -> list[str]:
        return wide_gaps(self.coefficients.tables.values())

    def without_files(self, given: Mapping[str, object]) -> dict[str, object]:
        return {key: value for key, value in given.items() if key != FILE} | {COPY: self.copy}


class _FittedAdditive(_Fitted, AdditiveRegression):
    def _present(self, names: Sequence[str], columns: Sequence[str | None]) -> list[str]:
        rows = self.table.rows.values()
        return [
            name
            for name, column in zip(names, columns, strict=True)
            if not (column and all(math.isnan(row[column]) for row in rows))
        ]

    def site_choices(self) -> Sequence[str]:
        others = [name for name in super().site_choices() if name not in self.sites.names]
        return self._present(self.sites.names, self.site_columns) + others

    def mechanism_choices(self) -> Sequence[str]:
        return self._present(MECHANISMS, self.mechanism_columns)

    def why_uncovered(self, measure: Measure, site_class: int, mechanism: int) -> str:
        if math.isnan(self.table.row(measure)[self.site_columns[site_class] or ""]):
            lacked, option = f"site class {self.sites.names[site_class]}", "site_class"
        else:
            lacked, option = f"{MECHANISMS[mechanism]} faulting", "mechanism"
        return f"the fit of {measure} had no records of {lacked}; set {option} to one that it had"

    def guarded_form(self, row: Row) -> _core.Form:
        return self.form(row).never_rising()

    def assumptions(self) -> list[str]:
        rising = [str(key) for key, row in self.table.rows.items() if self._rises(self.form(row))]
        if not rising:
            return self.wide_gaps()
        remedy = (
            "refit with --fix c3=0" if self.coefficients.form == "ita10" else "refit with --fix"
        )
        note = f"{', '.join(rising)} rises with distance somewhere within 300 km ({remedy})"
        return [f"{note}, and is held level from there", *self.wide_gaps()]

    def _rises(self, form: _core.Form) -> bool:
        return any(
            (np.diff(form.ln_motion(np.full_like(_DISTANCES, magnitude), _DISTANCES)) > 1e-9).any()
            for magnitude in self.coefficients.magnitudes
        )


class FittedIta10(_FittedAdditive, BindiEtAl2011Horizontal):
    extra_options = ("mechanism",)

    def assumptions(self) -> list[str]:
        largest = self.coefficients.magnitudes[1]
        bend = max(unsupported_bend(row, largest) for row in self.table.rows.values())
        note = (
            f"the data end at magnitude {largest:g}, beyond which b2 alone changes motion by a "
            f"factor of {10 ** min(bend, 99):.2g} (refit with --fix b2=0)"
        )
        return [note] * (bend > _NOTABLE_BEND) + super().assumptions()


class FittedZm02(_FittedAdditive, ZonnoMontaldo2002):
    site_columns = ("e_rock", "e")


class FittedBenito(_Fitted, Benito):
    extra_options = ("as_printed",)

    def __init__(self, given: Mapping[str, object], coefficients: Coefficients, copy: str) -> None:
        self.tables = coefficients.tables
        self.magnitude_cap = coefficients.magnitudes[1]
        super().__init__(given, coefficients, copy)

    def total_sigma(self, measure: Measure, rows: Sequence[tuple[float, Row]]) -> float:
        return sum(weight * row["sigma"] for weight, row in rows)

    def assumptions(self) -> list[str]:
        failing = [
            f"{measure} on {name}"
            for name, table in self.tables.items()
            for measure, row in table.rows.items()
            if not row["accepted"] and self.site_class in (None, name)
        ]
        guards = [super().assumptions()[-1], *self.wide_gaps()]
        if not failing:
            return guards
        return [f"these fits fail the paper's criteria: {', '.join(failing)}", *guards]


_FORMS: Mapping[str, type[_Fitted]] = {
    "ita10": FittedIta10,
    "zm02": FittedZm02,
    "benito": FittedBenito,
}
