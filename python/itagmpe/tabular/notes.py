"""What a user should know about a result, the weightiest first."""

import bisect
import enum
import re
from collections.abc import Iterable, Sequence


class Weight(enum.IntEnum):
    # A default or a substitute is in use.
    ASSUMED = 0
    # It alters the answer, or casts doubt on it.
    CHANGES = 1
    # Whether the result can be used at all.
    VERDICT = 2
    # A user's file has a new name.
    KEPT = 3


class Note(str):
    """Code goes by the topic and the weight, and never by the wording."""

    topic: str
    weight: Weight

    def __new__(cls, text: str, topic: str = "", weight: Weight = Weight.ASSUMED) -> "Note":
        note = super().__new__(cls, text)
        note.topic, note.weight = topic, weight
        return note


def _as_note(text: str, topic: str = "", weight: Weight | None = None) -> Note:
    """A `Note` keeps whichever of the two is not given."""
    old = text if isinstance(text, Note) else Note(text)
    return Note(text, topic or old.topic, old.weight if weight is None else weight)


class Notes(Sequence[Note]):
    """Each is said once. Those of one weight stay in the order in which they came."""

    def __init__(self, notes: Iterable[str] = ()) -> None:
        self._notes: list[Note] = []
        self._models: dict[str, list[str]] = {}
        self.extend(notes)

    def __getitem__(self, index):  # type: ignore[no-untyped-def]
        return self._notes[index]

    def __len__(self) -> int:
        return len(self._notes)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._notes == list(other)

    def __repr__(self) -> str:
        return repr(self._notes)

    def add(self, text: str | None, topic: str = "", weight: Weight | None = None) -> None:
        if text and text not in self._notes:
            note = _as_note(text, topic, weight)
            bisect.insort_right(self._notes, note, key=lambda each: -each.weight)

    def add_first(self, text: str, topic: str = "", weight: Weight = Weight.CHANGES) -> None:
        """Ahead of the others of its weight."""
        self.discard(text)
        bisect.insort_left(self._notes, _as_note(text, topic, weight), key=lambda x: -x.weight)

    def extend(self, notes: Iterable[str]) -> None:
        for note in notes:
            self.add(note)

    def discard(self, text: str) -> None:
        self._notes = [note for note in self._notes if note != text]

    def replace(
        self, earlier: str, text: str, topic: str = "", weight: Weight | None = None
    ) -> None:
        """The new wording takes the earlier one's place, topic and weight."""
        if earlier in self._notes:
            old = self._notes[place := self._notes.index(Note(earlier))]
            self._notes[place] = Note(text, old.topic, old.weight)
        else:
            self.add(text, topic, weight)

    def add_about(
        self, label: str, template: str, topic: str = "", weight: Weight | None = None
    ) -> None:
        """Notes that differ only in the model are said once.

        `{model}` stands for the labels, and `{one|several}` for the word that agrees with them.
        """
        labels = self._models.setdefault(template, [])
        if label in labels:
            return
        earlier = _filled(template, labels)
        labels.append(label)
        note = _as_note(template, topic, weight)
        self.replace(earlier, _filled(template, labels), note.topic, note.weight)

    def about(self, topic: str) -> list[Note]:
        return [note for note in self._notes if note.topic == topic]

    def texts(self) -> list[str]:
        """As plain strings, which results hold."""
        return [str(note) for note in self._notes]


def _filled(template: str, labels: Sequence[str]) -> str:
    agreed = re.sub(r"\{(\w*)\|(\w*)\}", r"\2" if len(labels) > 1 else r"\1", template)
    return agreed.replace("{model}", listed(labels))


def listed(items: Iterable[object], most: int | None = None) -> str:
    """As "a, b and c"; past `most` items, as "a, b and 7 more"."""
    words = [f"{item:.4g}" if isinstance(item, float) else str(item) for item in items]
    if most is not None and len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
