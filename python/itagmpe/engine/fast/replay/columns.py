"""What a model is given in place of an array while it is recorded.

A column has no values to leak, unless they are all equal: what it does not know, it refuses.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from itagmpe.arrays import Array
from itagmpe.engine.fast.replay.graph import Graph, Node

# The length that columns claim, by which an array made to match them is known. No table has it.
LENGTH = 1013


class Column(NDArrayOperatorsMixin):
    """The values of `node` in the rows that `rows` chooses."""

    ndim = 1

    def __init__(self, graph: Graph, node: Node, rows: Node, is_input: bool = False) -> None:
        self.graph, self.node, self.rows, self.is_input = graph, node, rows, is_input

    # Models tell arrays from numbers by `isinstance`.
    __class__ = property(lambda _: np.ndarray)
    dtype = property(lambda self: self.node.sample.dtype)
    shape = property(lambda self: (len(self),) if self.rows.is_constant else Shape(self))
    size = property(len)

    def __len__(self) -> int:
        if not self.rows.is_constant:
            raise self.graph.refuse("a count of some rows")
        return LENGTH if self.rows.sample[0] else 0

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if not self.node.is_constant:
            raise self.graph.refuse("a column's values")
        values = np.full(len(self), self.node.sample[0], self.dtype if dtype is None else dtype)
        # What is written there would not reach the column.
        values.flags.writeable = bool(copy)
        return values

    def __bool__(self) -> bool:
        raise self.graph.refuse("a column's truth")

    def __iter__(self) -> Any:
        return iter(self.__array__())

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        return getattr(self.__array__(), name)

    def like(self, node: Node) -> "Column":
        return Column(self.graph, node, self.rows)

    def operand(self, value: Any, rows: Node | None = None) -> Any:
        """A node or a number, for a value that goes with these rows."""
        rows = rows or self.rows
        if type(value) is Column:
            if value.rows is not rows:
                raise self.graph.refuse("columns of different rows")
            return value.node
        if value is None or np.isscalar(value):
            return value
        values = np.asarray(value)
        if values.ndim == 0:
            return values[()]
        if rows.is_constant and values.shape == (0,) and not rows.sample[0]:
            return self.graph.constant(np.zeros(1, values.dtype))
        fits = values.shape == (1,) or (values.shape == (LENGTH,) and rows is self.graph.all_rows)
        if not fits or not is_uniform(values):
            raise self.graph.refuse("an array that is not a column")
        return self.graph.constant(values[:1].copy())

    def apply(self, function: Callable[..., Any], *arguments: Any) -> "Column":
        return self.like(self.graph.apply(function, *map(self.operand, arguments)))

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        [out] = options.pop("out", [None])
        is_plain = method == "__call__" and not options and ufunc.nout == 1 and not ufunc.signature
        if is_plain and out is None:
            return self.apply(ufunc, *inputs)
        if is_plain and type(out) is Column:
            out[:] = self.apply(ufunc, *inputs)
            return out
        if type(out) is Column:
            raise self.graph.refuse(f"this use of {ufunc.__name__}")
        options |= {} if out is None else {"out": out}
        return getattr(ufunc, method)(*map(_values, inputs), **options)

    def __array_function__(self, function: Any, types: Any, given: Any, options: Any) -> Any:
        if function in _FUNCTIONS:
            return _FUNCTIONS[function](self, *given, **options)
        return function(*map(_values, given), **{key: _values(v) for key, v in options.items()})

    def __pow__(self, other: Any) -> Any:
        # The operator squares and takes roots by faster means than the function.
        return self.apply(operator.pow, self, other)

    def _mask(self, index: Any) -> Node:
        [index] = index if isinstance(index, tuple) else [index]
        if index is ... or (isinstance(index, slice) and index == slice(None)):
            return self.graph.all_rows
        index = index.mask if type(index) is Indices else index
        mask = self.operand(index)
        if type(mask) is not Node or mask.sample.dtype != bool:
            raise self.graph.refuse("an index that is not a mask")
        return mask

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, int):
            return self.__array__()[index]
        mask = self._mask(index)
        if index is ... or isinstance(index, slice):
            return self
        return Column(self.graph, self.node, self.graph.both(self.rows, mask))

    def __setitem__(self, index: Any, value: Any) -> None:
        graph, mask = self.graph, self._mask(index)
        value = graph.cast(self.operand(value, graph.both(self.rows, mask)), self.dtype)
        node = graph.where(mask, value, self.node)
        if self.is_input and node is not self.node:
            raise graph.refuse("a change to the contexts")
        self.node = node

    def copy(self, *_: Any) -> "Column":
        return self.like(self.node)

    __copy__ = __deepcopy__ = flatten = copy

    def astype(self, dtype: Any) -> "Column":
        return self.like(self.graph.cast(self.node, np.dtype(dtype)))

    def clip(self, min: Any = None, max: Any = None) -> "Column":
        return self.apply(np.clip, self, min, max)

    def any(self) -> bool:
        return self.graph.decide(self.graph.both(self.rows, self.astype(bool).node))

    def all(self) -> bool:
        return not self.apply(np.logical_not, self).any()


class Indices:
    """What `np.where` gives for a mask alone. It can only serve as an index."""

    def __init__(self, mask: Column) -> None:
        self.mask = mask.astype(bool)


class Shape:
    """That of some of the rows. It can only serve to make another column of them."""

    def __init__(self, column: Column) -> None:
        self.column = column

    def __eq__(self, other: object) -> bool:
        raise self.column.graph.refuse("a count of some rows")

    __hash__ = None  # type: ignore[assignment]


def is_uniform(values: Array) -> bool:
    same = values == values[0]
    return bool(same.all() or (values.dtype.kind == "f" and np.isnan(values).all()))


def _values(given: Any) -> Any:
    if isinstance(given, list | tuple):
        return type(given)(map(_values, given))
    return given.__array__() if type(given) is Column else given


def _where(column: Column, mask: Any, *choices: Any) -> Any:
    if not choices:
        return (Indices(mask),)
    chooser = column.graph.cast(column.operand(mask), np.dtype(bool))
    return column.like(column.graph.where(chooser, *map(column.operand, choices)))


def _select(column: Column, condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for mask, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = _where(column, mask, choice, default)
    return default


def _filled(column: Column, like: Any, fill_value: Any, dtype: Any = None) -> Column:
    dtype = np.dtype(like.dtype if dtype is None else dtype)
    return column.like(column.graph.cast(column.operand(fill_value), dtype))


def _interpolated(column: Column, x: Any, *table: Any, **options: Any) -> Column:
    table = tuple(np.array(_values(each)) for each in table)
    return column.apply(lambda values: np.interp(values, *table, **options), x)


_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.select: _select,
    np.interp: _interpolated,
    np.full_like: _filled,
    np.zeros_like: functools.partial(_filled, fill_value=0),
    np.ones_like: functools.partial(_filled, fill_value=1),
    np.clip: lambda column, a, a_min, a_max: column.apply(np.clip, a, a_min, a_max),
    np.round: lambda column, a, decimals=0: column.apply(np.round, a, decimals),
    np.copy: lambda column, _: column.copy(),
    np.nonzero: lambda column, _: (Indices(column),),
    np.squeeze: lambda column, _: column,
    np.any: lambda column, _: column.any(),
    np.all: lambda column, _: column.all(),
    np.shape: lambda column, _: column.shape,
    np.size: lambda column, _: column.size,
}
