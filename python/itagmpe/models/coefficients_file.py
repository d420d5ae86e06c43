"""The file that `fit` writes and FittedGMPE reads. It is a stored format: see docs/fitting.md."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from itagmpe.measures import Measure
from itagmpe.models.description import COMPONENTS
from itagmpe.models.papers import benito_1992
from itagmpe.models.papers.bindi_2011 import FORM_COLUMNS, BindiEtAl2011Horizontal
from itagmpe.models.stored_tables import About, measure_in, stored_text
from itagmpe.models.table import Row, Table
from itagmpe.tabular.rows import Content
from itagmpe.tabular.sheet import Sheet, read_sheet

VERSION = 1
LIMIT_MB = 4
_VERSION_KEY = "itagmpe coefficients"


class Layout(NamedTuple):
    """A form's columns. `terms` are blank where the fit had no records for them."""

    distance: str
    required: Sequence[str]
    terms: Sequence[str]
    deviations: Sequence[str]


_ITA10 = BindiEtAl2011Horizontal
LAYOUTS = {
    "ita10": Layout(
        "rjb",
        FORM_COLUMNS,
        [name for name in (*_ITA10.site_columns, *_ITA10.mechanism_columns) if name],
        ("SigmaB", "SigmaW", "SigmaTot"),
    ),
    "zm02": Layout("repi", ("a", "b", "c", "h"), ("e_rock", "e"), ("sigma",)),
    "benito": Layout("rhypo", (*benito_1992.FORM_COLUMNS, "accepted"), (), ("sigma",)),
}


@dataclass(frozen=True)
class Coefficients:
    form: str
    component: str
    peak_component: str
    magnitudes: tuple[float, float]
    distances: tuple[float, float]
    provenance: str
    # By soil class for Benito's form; the others have one, under "".
    tables: Mapping[str, Table]

    def text(self) -> str:
        about = {
            _VERSION_KEY: VERSION,
            "form": self.form,
            "component": self.component,
            "peak component": self.peak_component,
            "magnitudes": "{:g} to {:g}".format(*self.magnitudes),
            "distances": "{:g} to {:g}".format(*self.distances),
            "provenance": self.provenance,
        }
        rows = self.records()
        return stored_text(about, [rows[0], *(row.values() for row in rows)])

    def records(self) -> list[dict[str, Any]]:
        return [
            ({"site_class": name} if name else {}) | {"imt": str(measure), **row}
            for name, table in self.tables.items()
            for measure, row in table.rows.items()
        ]


def read_coefficients(content: Content) -> Coefficients:
    keys = {"imt", "site_class"} | {x.lower() for each in LAYOUTS.values() for x in _columns(each)}
    sheet = read_sheet(content, keys.__contains__, LIMIT_MB)
    about = About(sheet, "coefficients file")
    about.check_version(_VERSION_KEY, VERSION)
    form = about.choice("form", LAYOUTS)
    layout = LAYOUTS[form]
    by_class = ["site_class"] if form == "benito" else []
    about.check_whole(["imt", *by_class, *_columns(layout)])

    classes = sheet.text("site_class") if form == "benito" else [""] * len(sheet)
    numbers = {name: sheet.numbers(name.lower()).tolist() for name in _columns(layout)}
    rows: dict[str, dict[Measure, Row]] = {name: {} for name in ("", *benito_1992.SITES.names)}
    for index, (site_class, label) in enumerate(zip(classes, sheet.text("imt"), strict=True)):
        if form == "benito" and site_class.lower() not in benito_1992.SITES.names:
            raise sheet.error("site_class", index, "it must be rock, intermediate or soft")
        measure, table = measure_in(sheet, index, label), rows[site_class.lower()]
        if measure in table:
            raise sheet.error("imt", index, f"{measure} is there twice")
        table[measure] = row = {name: column[index] for name, column in numbers.items()}
        _check_row(sheet, index, row, layout)
    return Coefficients(
        form,
        about.choice("component", COMPONENTS),
        about.choice("peak component", COMPONENTS),
        about.span("magnitudes"),
        about.span("distances"),
        about.text("provenance"),
        {name: Table(table) for name, table in rows.items() if table},
    )


def _columns(layout: Layout) -> list[str]:
    return [*layout.required, *layout.terms, *layout.deviations]


def _check_row(sheet: Sheet, index: int, row: Row, layout: Layout) -> None:
    for name, value in row.items():
        if math.isnan(value) and name not in layout.terms:
            raise sheet.error(name.lower(), index, "the value is missing")
        # Our limits, far beyond any fit: they catch a lost decimal mark.
        low, high = (0, 5) if name in layout.deviations else (-200, 200)
        if not math.isnan(value) and not (0 if name in ("h", "r0") else low) <= value <= high:
            raise sheet.error(name.lower(), index, f"{value:g} cannot be right")
    *parts, total = (row[name] for name in layout.deviations)
    if total == 0 or (parts and not math.isclose(math.hypot(*parts), total, rel_tol=0.05)):
        cause = "it must be above 0" + ", and the root of the sum of its parts' squares" * bool(
            parts
        )
        raise sheet.error(layout.deviations[-1].lower(), index, cause)
