"""The rows of a flatfile or of a table of scenarios, as models' inputs."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles import cells
from itagmpe.flatfiles.columns import Columns, lacking, look_alikes
from itagmpe.flatfiles.layouts import Column
from itagmpe.flatfiles.scenarios import Scenarios, first_impossible, is_missing, word
from itagmpe.geometry.rupture import DISTANCES, Rupture
from itagmpe.selection.candidates import Candidate
from itagmpe.selection.station_relation import STATION_ID
from itagmpe.tabular.notes import Notes, Weight, counted, listed
from itagmpe.tabular.sheet import Sheet, column_flag, split_unit

_OTHER_SCALES = ("ml", "ms", "mb", "md", "mc", "mj")
# Without these a result is quietly worse, so a column that may hold one is pointed out.
_WORTH_A_HINT = ("rjb", "rrup", "repi", "rhypo", "rake", "hypo_depth", "ztor", "z1pt0", "z2pt5")


class Inputs(Scenarios):
    """A `rupture` takes the place of the file's own event and distances."""

    refuses_impossible = True

    def __init__(
        self,
        sheet: Sheet,
        columns: Columns,
        settings: Mapping[str, Any] | None,
        rupture: Rupture | None,
        notes: Notes,
    ) -> None:
        super().__init__(len(sheet), self._quantity, settings, notes)
        self.sheet = sheet
        self.columns = columns
        self.from_rupture: dict[str, Array] = {}
        if rupture is not None:
            self.from_rupture = self._placed(rupture)
        self.is_one_event = rupture is not None or columns.layout.is_one_event

    def _placed(self, rupture: Rupture) -> dict[str, Array]:
        lon, lat = self.given("lon"), self.given("lat")
        for name, values in (("lon", lon), ("lat", lat)):
            if np.isnan(values).all():
                raise lacking(self.sheet, name, "--rupture needs, to place the stations")
        parameters = {name: np.full(self.count, x) for name, x in rupture.parameters().items()}
        return parameters | rupture.distances(lon, lat)

    def _quantity(self, name: str) -> Array | None:
        values = self.from_rupture.get(name)
        for column in self.columns.quantities.get(name, ()):
            values = self._filling(values, name, column)
        if name == "rake":
            for column in self.columns.quantities.get("mechanism", ()):
                values = self._filling(values, "mechanism", column)
        if name == "mag" and values is not None and (other := self._on_other_scales()).any():
            self.notes.add(
                f"The file gives {counted(int(other.sum()), 'magnitude')} on a scale other than "
                "Mw, used unconverted.",
                "magnitude",
                Weight.CHANGES,
            )
        if name in self.settings:
            lacks = np.ones(self.count, bool) if values is None else is_missing(values)
            self._note(self.notes, name, lacks, "the value that was set")
        return values

    def _filling(self, values: Array | None, name: str, column: Column) -> Array:
        """Only the rows that still lack a value are read, so no other can be refused."""
        if values is None:
            return self._read(self.sheet, name, column)
        if not (gaps := is_missing(values)).any():
            return values
        found = self._read(self.sheet.where(gaps), name, column)
        values = values.astype(np.result_type(values, found))
        values[gaps] = found
        return values

    def _read(self, sheet: Sheet, name: str, column: Column) -> Array:
        if name == "mechanism":
            return cells.rakes(sheet, column)
        if name == "ec8":
            return cells.classes(sheet, column)
        if name in self.text_inputs:
            return cells.by_word(cells.words(sheet, column), lambda cell: word(name, cell))
        values = cells.numbers(sheet, name, column)
        if self.refuses_impossible and (impossible := first_impossible(name, values)):
            raise sheet.error(column.key, *impossible)
        return values

    def words(self, name: str) -> Array | None:
        columns = self.columns.quantities.get(name)
        return cells.words(self.sheet, columns[0]) if columns else None

    def flagged(self, name: str) -> Array:
        """The rows for which any of the quantity's columns says yes."""
        rows = np.zeros(self.count, bool)
        for column in self.columns.quantities.get(name, ()):
            rows |= cells.flags(self.sheet, column) == 1
        return rows

    def _on_other_scales(self) -> Array:
        scales = self.words("mag_type")
        if self.from_rupture or "mag" not in self.columns.quantities:
            return np.zeros(self.count, bool)
        if scales is None:
            # As in "Magnitude (ML)".
            header = self.sheet.headers[self.columns.quantities["mag"][0].key]
            return np.full(self.count, (split_unit(header)[1] or "").startswith(_OTHER_SCALES))
        return cells.by_word(scales, lambda scale: scale.lower().startswith(_OTHER_SCALES))

    def is_not_mw(self) -> Array:
        rows: Array = super().is_not_mw() | self._on_other_scales()
        return rows

    def __getitem__(self, name: str) -> Array:
        if name not in self.used and name in _WORTH_A_HINT and is_missing(self.given(name)).all():
            self.hint_at(name)
        return super().__getitem__(name)

    @cached_property
    def look_alikes(self) -> dict[str, str]:
        return look_alikes(self.sheet, self.columns)

    def hint_at(self, *names: str) -> None:
        """Notes an unread column that may hold one of these, if the file has none of them."""
        self.notes.add(self.hint(*names), "unread", Weight.CHANGES)

    def hint(self, *names: str) -> str:
        if not any(name in self.columns.quantities for name in names):
            for header, name in self.look_alikes.items():
                if name in names:
                    flag = column_flag(name, header)
                    return f"The column {header} is not read. If it holds {name}, pass {flag}."
        return ""

    def inputs_of(self, candidate: Candidate) -> tuple[dict[str, Array], dict[str, Array]]:
        inputs, missing = super().inputs_of(candidate)
        if (unknown := missing.pop("rake", None)) is not None:
            inputs["rake"] = np.where(unknown, 0.0, inputs["rake"])
            share = "" if unknown.all() else f" in {unknown.sum():,} of {self.count:,} rows"
            note = f"No rake{share}: replaced by 0, strike slip, for {{model}}."
            self.notes.add_about(candidate.label, note, "substitute")
        return inputs, missing

    def _places(self, names: Collection[str]) -> dict[str, Array]:
        ids = self.identifiers(STATION_ID)
        return super()._places(names) | ({} if ids is None else {STATION_ID: ids})

    def identifiers(self, name: str) -> Array | None:
        """Event or station ids, empty where a row has none."""
        ids = self.words(name)
        if ids is None or not any(ids):
            return None
        networks = self.words("network_code")
        if self.columns.quantities[name][0].after_network and networks is not None:
            ids = np.where((ids == "") | (networks == ""), ids, networks + "." + ids)
        return ids

    def groups(self, name: str) -> Array | None:
        """A number for each event or station. A row with no id is a group of its own."""
        ids = self.identifiers(name)
        if ids is None:
            return np.zeros(self.count, int) if name == "event_id" and self.is_one_event else None
        if blank := self.sheet.rows[ids == ""].tolist():
            self.notes.add(
                f"No {name} in {len(blank):,} of {self.count:,} rows: each counts as one of its "
                f"own ({'rows' if blank[1:] else 'row'} {listed(blank, 5)}).",
                "substitute",
                Weight.CHANGES,
            )
        numbers: dict[object, int] = {}
        return np.array([numbers.setdefault(each or i, len(numbers)) for i, each in enumerate(ids)])

    def original_columns(self) -> dict[str, Array]:
        """Every named column as the file has it. A repeated header gets a number."""
        found: dict[str, Array] = {}
        for place, header in enumerate(self.sheet.all_headers):
            name = f"{header}_{place + 1}" if header in found else header
            if header:
                found[name] = self.sheet.as_written(place)
        return found

    def absent(self, name: str, reason: str) -> ValueError:
        if self.columns.layout.is_one_event and name in ("mag", *DISTANCES):
            return ValueError(
                f"{self.sheet.name} has no {name}, being a station list; give its earthquake with "
                "--rupture rupture.xml, or with --set mag=... --set hypo_lon=... --set hypo_lat=..."
            )
        return lacking(self.sheet, name, reason)
