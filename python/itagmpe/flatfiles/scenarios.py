"""Models' inputs: the values that were given, and stated substitutes for the rest."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.geometry.sphere import great_circle
from itagmpe.models import MODELS
from itagmpe.models.description import SLOWEST_VS30
from itagmpe.selection.candidates import Candidate
from itagmpe.selection.station_relation import StationRelation
from itagmpe.tabular.notes import Notes, Weight
from itagmpe.tabular.spelling import suggestion

# Our assumptions, for a point source: its depth and width in km, and a Vs30 within each EC8 class.
DEPTH = 10.0
WIDTH = 1.0
CLASS_VS30 = {b"A": 1000.0, b"B": 560.0, b"C": 270.0, b"D": 150.0}

_DISTANCE = (0.0, 20_000.0, "km")
LIMITS = {
    **dict.fromkeys(("mag", "emec_mw", "ml", "ms"), (-3.0, 10.0, "")),
    **dict.fromkeys(("repi", "rhypo", "rjb", "rrup", "ry0", "width"), _DISTANCE),
    **dict.fromkeys(("vs30", "vs30_proxy"), (SLOWEST_VS30, 10_000.0, "m/s")),
    **dict.fromkeys(("hypo_depth", "ztor"), (-10.0, 800.0, "km")),
    "z1pt0": (0.0, 20_000.0, "m"),
    "z2pt5": (0.0, 50.0, "km"),
    "rake": (-180.0, 360.0, "degrees"),
    "dip": (0.0, 90.0, "degrees"),
    **dict.fromkeys(("lon", "hypo_lon"), (-180.0, 360.0, "degrees")),
    **dict.fromkeys(("lat", "hypo_lat"), (-90.0, 90.0, "degrees")),
}
_FORMER_NAMES = {"vs30_m_sec_wa": "vs30_proxy"}
# A model can do without these: hazardlib derives the sediment depths from Vs30.
_OPTIONAL = ("z1pt0", "z2pt5")


def first_impossible(name: str, values: Array) -> tuple[int, str] | None:
    low, high, unit = LIMITS.get(name, (-np.inf, np.inf, ""))
    for index in np.flatnonzero((values < low) | (values > high) | np.isinf(values))[:1]:
        cause = f"{name} is {values[index]:g}; it must be from {low:g} to {high:g} {unit}"
        return int(index), cause.strip()
    return None


def is_missing(values: Array) -> Array:
    missing: Array = np.isnan(values) if values.dtype.kind == "f" else values == b""
    return missing


def decoded(values: Array) -> Array:
    """Words, such as EC8 letters, are held as bytes."""
    return np.char.decode(values) if values.dtype.kind == "S" else values


class Scenarios:
    """`read` gives a quantity's values, with NaN for the missing ones, or None if there are none.

    `settings` hold for the rows that have no value of their own.
    """

    def __init__(
        self,
        count: int,
        read: Callable[[str], Array | None],
        settings: Mapping[str, Any] | None,
        notes: Notes,
    ) -> None:
        self.count = count
        self.read = read
        self.settings = {_FORMER_NAMES.get(name, name): x for name, x in (settings or {}).items()}
        self.text_inputs = {"ec8", "geology"}
        self.notes = notes
        self._given: dict[str, Array] = {}
        self.used: dict[str, Array] = {}

    def given(self, name: str) -> Array:
        if name not in self._given:
            values, is_text = self.read(name), name in self.text_inputs
            if name in self.settings:
                setting = np.full(self.count, _setting(name, self.settings[name], is_text))
                values = (
                    setting if values is None else np.where(is_missing(values), setting, values)
                )
            if values is None:
                values = np.full(self.count, b"" if is_text else np.nan)
            self._given[name] = (
                np.where(values > 180, values - 360, values) if name == "rake" else values
            )
        return self._given[name]

    def __getitem__(self, name: str) -> Array:
        if name not in self.used:
            self.used[name] = self._filled(name, self.notes)
        return self.used[name]

    def quietly(self, name: str) -> Array:
        """For a use that changes no result, and so needs no note."""
        return self._filled(name, Notes())

    def stand_ins(self, name: str) -> list[tuple[str, int]]:
        """What replaces the missing values, in words, and in how many rows."""
        steps = self._replacements(name, Notes())
        return [(how, int(rows.sum())) for how, rows, _ in steps if rows.any()]

    def inputs_of(self, candidate: Candidate) -> tuple[dict[str, Array], dict[str, Array]]:
        """A model's inputs, and for each one that it cannot do without, the rows that lack it."""
        relation = candidate.relation
        self.text_inputs.update(relation.text_inputs)
        of_sites = relation.optional_inputs if isinstance(relation, StationRelation) else ()
        inputs = {name: self[name] for name in relation.inputs if name not in of_sites}
        optional = {*_OPTIONAL, *(["rake"] if relation.has_unknown_mechanism else [])}
        for name in sorted(optional & set(inputs)):
            how = "an unknown mechanism" if name == "rake" else "hazardlib's value for the Vs30"
            self._note(self.notes, name, np.isnan(inputs[name]), how)
            if name != "rake":
                inputs["vs30"] = self["vs30"]
        self._note_mismatches(candidate)
        missing = {name: is_missing(inputs[name]) for name in inputs if name not in optional}
        if isinstance(relation, StationRelation):
            inputs |= self._places(of_sites)
            for note in relation.site_notes(inputs):
                self.notes.add_about(
                    candidate.label, f"{{model}}: {note}", "stations", Weight.CHANGES
                )
        return inputs, {name: rows for name, rows in missing.items() if rows.any()}

    def _places(self, names: Collection[str]) -> dict[str, Array]:
        """What there is of the inputs that tell which station a row is at."""
        return {name: self[name] for name in names if not np.isnan(self.quietly(name)).all()}

    def _note_mismatches(self, candidate: Candidate) -> None:
        relation = candidate.relation
        reads_vs30 = "vs30" in relation.inputs and "E" in relation.description.site_classes
        if reads_vs30 and self._has_class_e():
            note = '{model} read{s|} Vs30, which cannot tell class E (set site_class="ec8").'
            self.notes.add_about(candidate.label, note)
        if relation.converts_magnitude and (self.is_not_mw() & ~np.isnan(self["mag"])).any():
            note = "{model} convert{s|} an ML or Ms as if it were Mw."
            self.notes.add_about(candidate.label, note, "magnitude", Weight.CHANGES)

    def _has_class_e(self) -> bool:
        try:
            return bool((self.given("ec8") == b"E").any())
        except ValueError:
            return False  # A class that cannot be read matters only where it is used.

    def is_not_mw(self) -> Array:
        rows: Array = np.isnan(self.given("mag")) & np.isnan(self.given("emec_mw"))
        return rows

    def _note(self, notes: Notes, name: str, rows: Array, how: str) -> None:
        if count := int(rows.sum()):
            share = "" if count == self.count else f" in {count:,} of {self.count:,} rows"
            notes.add(f"No {name}{share}: replaced by {how}.", "substitute")

    def _filled(self, name: str, notes: Notes) -> Array:
        values = self.given(name)
        for how, replaced, filled in self._replacements(name, notes):
            values = filled
            self._note(notes, name, replaced, how)
        return values

    def _replacements(self, name: str, notes: Notes) -> Iterator[tuple[str, Array, Array]]:
        """Each stand-in in turn: its words, the rows that it fills, and the values so far."""
        values = self.given(name)
        stand_ins = self._stand_ins(name, lambda other: self._needed(other, values, notes))
        while is_missing(values).any() and (stand_in := next(stand_ins, None)):
            how, proposed = stand_in
            replaced = is_missing(values) & ~is_missing(np.asarray(proposed))
            values = np.where(replaced, proposed, values)
            yield how, replaced, values

    def _needed(self, name: str, dependent: Array, notes: Notes) -> Array:
        """A stand-in's own ingredient, whose notes matter only if it stands in where it is used."""
        matters = (is_missing(self.given(name)) & is_missing(dependent)).any()
        return self._filled(name, notes if matters else Notes())

    def _stand_ins(self, name: str, get: Callable[[str], Array]) -> Iterator[tuple[str, Any]]:
        given = self.given
        match name:
            case "mag":
                for scale, key in (("EMEC's Mw", "emec_mw"), ("ML", "ml"), ("Ms", "ms")):
                    yield scale, given(key)
            case "vs30":
                yield "ESM's proxy from the slope", given("vs30_proxy")
                typical = [CLASS_VS30.get(letter, np.nan) for letter in given("ec8")]
                yield "a value within the EC8 class", np.array(typical)
            case "repi":
                places = map(given, ("lon", "lat", "hypo_lon", "hypo_lat"))
                yield "the distance between the coordinates", great_circle(*places)
                yield "rjb", given("rjb")
                slant = np.where(np.isnan(given("rhypo")), given("rrup"), given("rhypo"))
                if not np.isnan(slant).all():
                    squared = np.maximum(slant**2 - get("hypo_depth") ** 2, 0)
                    yield "the horizontal part of rhypo or rrup", np.sqrt(squared)
            case "rjb":
                yield "repi, as for a point source", get("repi")
            case "rhypo":
                yield "√(repi² + hypo_depth²)", np.hypot(get("repi"), get("hypo_depth"))
            case "rrup":
                yield "rhypo, as for a point source", get("rhypo")
            case "rx":
                yield "minus rjb, which is on the footwall", -get("rjb")
            case "ztor":
                yield "hypo_depth, as for a point source", get("hypo_depth")
            case "dip":
                dips = np.where(np.abs(np.abs(given("rake")) - 90) < 60, 45.0, 90.0)
                yield "45° for dip slip, otherwise 90°", dips
            case "hypo_depth":
                yield f"{DEPTH:g} km", DEPTH
            case "width":
                yield f"{WIDTH:g} km, as for a point source", WIDTH
            case "ry0" | "rvolc" | "region" | "vs30measured" | "backarc":
                yield "0", 0.0
            case "geology":
                yield "UNKNOWN", b"UNKNOWN"


def check_settings(settings: Mapping[str, Any] | None, inputs: Collection[str]) -> None:
    known = {*LIMITS, *_FORMER_NAMES, *inputs, "ec8", "geology", "rx", "vs30measured", "backarc"}
    for name in set(settings or ()) - known:
        is_option = any(name in model.description.options for model in MODELS.values())
        hint = f'; it is an option: "Name({name}=...)"' if is_option else suggestion(name, known)
        raise ValueError(f"{name} is not an input of these models{hint}")
    for name, value in (settings or {}).items():
        # Whether one of hazardlib's own inputs is a word is known only when its model asks.
        if name in (*LIMITS, "ec8", "rx"):
            _setting(name, value, is_text=name == "ec8")


def word(name: str, text: str) -> bytes:
    """hazardlib's geological units are in upper case."""
    return (text.upper() if name == "geology" else text).encode()


def _setting(name: str, value: Any, is_text: bool) -> float | bytes:
    if name == "ec8":
        if str(value).upper() not in tuple("ABCDE"):
            raise ValueError(f"ec8 is {value!r}; it must be one of the letters A to E")
        return str(value).upper().encode()
    if is_text:
        return word(name, str(value))
    try:
        number = float({"true": 1, "false": 0}.get(str(value).lower(), value))
    except (TypeError, ValueError):
        number = np.nan
    if np.isnan(number):
        raise ValueError(f"{name} is {value!r}; it must be a number")
    if impossible := first_impossible(name, np.array([number])):
        raise ValueError(impossible[1])
    return number
