"""Operations on whole columns, each row by itself, with the repeated and the constant ones gone."""

import operator
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from itagmpe.arrays import Array


class UnrecordableError(Exception):
    """The model does something that is not an operation on each row by itself."""


@dataclass(eq=False, slots=True)
class Node:
    # One row's value. It gives the type, and is every row's if the node is constant.
    sample: Array
    is_constant: bool = False
    field: str | None = None
    function: Callable[..., Any] | None = None
    # Nodes and plain numbers.
    arguments: tuple[Any, ...] = ()


_OF_LOGARITHMS: dict[Any, Any] = {np.multiply: np.add, np.divide: np.subtract}
_NEUTRAL: dict[Any, int] = {np.add: 0, np.multiply: 1}


class Graph:
    """`columns` are those of the batch on which the model's own decisions are taken."""

    def __init__(self, columns: Mapping[str, Array], constant: Callable[[str], bool]) -> None:
        self.columns, self._is_constant = columns, constant
        self._nodes: dict[Hashable, Node] = {}
        # What the recording holds for: values of fields, and whether masks choose any row.
        self.constants: dict[str, bytes] = {}
        self.decisions: dict[Node, bool] = {}
        self.has_failed = False
        self.all_rows = self.constant(np.ones(1, dtype=bool))

    def refuse(self, what: str) -> UnrecordableError:
        """It is noted too, in case the model catches the error."""
        self.has_failed = True
        return UnrecordableError(what)

    def constant(self, sample: Array) -> Node:
        key = sample.dtype, sample.tobytes()
        return self._nodes.get(key) or self._nodes.setdefault(key, Node(sample, is_constant=True))

    def field(self, name: str) -> Node:
        sample = self.columns[name][:1].copy()
        if self._is_constant(name):
            self.constants[name] = sample.tobytes()
            return self.constant(sample)
        return self._nodes.setdefault(name, Node(sample, field=name))

    def apply(self, function: Callable[..., Any], *arguments: Any) -> Node:
        key: Any = function, *(a if type(a) is Node else (type(a), repr(a)) for a in arguments)
        if known := self._nodes.get(key):
            return known
        sample = function(*(a.sample if type(a) is Node else a for a in arguments))
        if np.shape(sample) != (1,) or sample.dtype.hasobject:
            raise self.refuse("a result that is not a column of numbers")
        if all(a.is_constant for a in arguments if type(a) is Node):
            node = self.constant(sample)
        elif function is np.log and (exponent := self._exponent(arguments[0])):
            node = exponent
        else:
            node = _unchanged(function, arguments, sample) or Node(
                sample, False, None, function, arguments
            )
        self._nodes[key] = node
        return node

    def _exponent(self, node: Any) -> Node | None:
        """ln(k bˣ) = x ln b + ln k. Models of log₁₀ in cm/s² spend half of their time on this."""
        if type(node) is not Node or node.sample.dtype != np.float64:
            return None
        function, (first, second, *_) = node.function, (*node.arguments, None, None)
        if function is np.exp and first.sample.dtype == np.float64:
            return first  # type: ignore[no-any-return]
        if function is np.power and _is_positive(first):
            return self.apply(np.multiply, self.cast(second, np.float64), self._ln(first))
        if function is np.multiply and _is_positive(first):
            first, second = second, first
        if function in _OF_LOGARITHMS and _is_positive(second) and (inner := self._exponent(first)):
            return self.apply(_OF_LOGARITHMS[function], inner, self._ln(second))
        return None

    def _ln(self, constant: Any) -> Node:
        return self.apply(np.log, self.cast(constant, np.float64))

    def cast(self, value: Any, dtype: Any) -> Node:
        if type(value) is not Node:
            return self.constant(np.full(1, value, dtype))
        return value if value.sample.dtype == dtype else self.apply(np.asarray, value, dtype)

    def both(self, first: Node, second: Node) -> Node:
        for one, other in ((first, second), (second, first)):
            if one.is_constant:
                return other if one.sample[0] else one
        return first if first is second else self.apply(operator.and_, first, second)

    def where(self, mask: Node, chosen: Any, other: Any) -> Node:
        if mask.is_constant or chosen is other:
            first, second = (a.sample if type(a) is Node else a for a in (chosen, other))
            dtype = np.where(mask.sample, first, second).dtype
            return self.cast(chosen if mask.sample[0] else other, dtype)
        return self.apply(np.where, mask, chosen, other)

    def decide(self, mask: Node) -> bool:
        """Whether any row is chosen. The replay checks that this still holds."""
        if mask.is_constant:
            return bool(mask.sample[0])
        if mask not in self.decisions:
            Steps([mask]).run(
                self.columns, lambda _, rows: self.decisions.update({mask: bool(rows.any())})
            )
        return self.decisions[mask]


def _is_positive(value: Any) -> bool:
    return bool(value.is_constant and value.sample[0] > 0 if type(value) is Node else value > 0)


def _unchanged(function: Any, arguments: Sequence[Any], sample: Array) -> Node | None:
    """The node to which 0 is added, or which is multiplied by 1."""
    if function in _NEUTRAL:
        for node, other in (arguments, arguments[::-1]):
            value = other if type(other) is not Node else other.is_constant and other.sample[0]
            is_known = type(other) is not Node or other.is_constant
            if is_known and value == _NEUTRAL[function] and node.sample.dtype == sample.dtype:
                return node  # type: ignore[no-any-return]
    return None


class Steps:
    """The operations that some nodes need, in an order that frees each column early."""

    def __init__(self, results: Sequence[Node]) -> None:
        self._values: list[Any] = []
        self._fields: list[tuple[int, str]] = []
        # The function, its arguments' slots and its own. With no function, a result is handed over.
        steps: list[tuple[Any, list[int], int]] = []
        slots: dict[Node, int] = {}
        for index, result in enumerate(results):
            pending = [result]
            while pending:
                node = pending.pop()
                missing = [a for a in node.arguments if type(a) is Node and a not in slots]
                if missing:
                    pending += [node, *missing]
                elif node not in slots:
                    slots[node] = self._slot(node.sample if node.is_constant else None)
                    if node.field:
                        self._fields.append((slots[node], node.field))
                    elif node.function:
                        given = [
                            slots[a] if type(a) is Node else self._slot(a) for a in node.arguments
                        ]
                        steps.append((node.function, given, slots[node]))
            steps.append((None, [slots[result]], index))
        last = {slot: step for step, (_, given, _) in enumerate(steps) for slot in given}
        self._steps = [
            (function, given, own, [slot for slot in given if last[slot] == step])
            for step, (function, given, own) in enumerate(steps)
        ]

    def _slot(self, value: Any) -> int:
        self._values.append(value)
        return len(self._values) - 1

    def run(self, columns: Mapping[str, Array], take: Callable[[int, Array], object]) -> None:
        """Hands each result, with its index, to `take`. A constant one has a single row."""
        values = self._values.copy()
        for slot, name in self._fields:
            values[slot] = columns[name]
        # A branch is also worked out for the rows that do not take it.
        with np.errstate(all="ignore"):
            for function, given, own, spent in self._steps:
                if function is None:
                    take(own, values[given[0]])
                else:
                    values[own] = function(*[values[slot] for slot in given])
                for slot in spent:
                    values[slot] = None
