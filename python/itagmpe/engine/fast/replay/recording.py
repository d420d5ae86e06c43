"""Calls a model's `compute` on columns in place of its contexts and outputs."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from scipy import interpolate

from itagmpe.engine.fast.replay.columns import LENGTH, Column, Shape
from itagmpe.engine.fast.replay.graph import Graph, Node

_MODELS = "openquake.hazardlib.gsim."


def record(graph: Graph, dtype: Any, gsim: Any, measures: Sequence[Any]) -> list[Node]:
    """The mean and sigma of the first measure, then those of the second, and so on."""
    mean, sigma, *others = (_Output.zeros(graph, len(measures)) for _ in range(4))
    contexts = _Contexts(
        graph, dtype, lambda name: Column(graph, graph.field(name), graph.all_rows, True)
    )
    with _making_columns(graph), np.errstate(all="ignore"):
        adjustments = type(gsim).compute(gsim, contexts, measures, mean, sigma, *others)
    if adjustments is not None or graph.has_failed:
        raise graph.refuse("a result besides the outputs")
    return [column.node for pair in zip(mean, sigma, strict=True) for column in pair]


class _Contexts:
    def __init__(self, graph: Graph, dtype: Any, make: Any) -> None:
        vars(self).update(
            _graph=graph, _make=make, _columns={}, dtype=dtype, flags=SimpleNamespace()
        )

    __class__ = property(lambda _: np.recarray)
    shape = property(lambda self: (len(self),))
    size = property(len)

    def __len__(self) -> int:
        return len(self["mag"])

    def __getattr__(self, name: str) -> Any:
        if name in self.dtype.names:
            return self[name]
        if hasattr(np.recarray, name) and not name.startswith("_"):
            raise self._graph.refuse(f"{name} of the contexts")
        raise AttributeError(name)

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, str):
            if type(index) is not Column:
                raise self._graph.refuse("some rows of the contexts")
            mask, whole = index.copy(), self.copy()
            return _Contexts(self._graph, self.dtype, lambda name: whole[name][mask])
        if index not in self._columns:
            self._columns[index] = self._make(index)
        return self._columns[index]

    def __setitem__(self, name: str, value: Any) -> None:
        self[name][:] = value

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.dtype.names:
            self[name] = value
        else:
            vars(self)[name] = value

    def copy(self, *_: Any) -> "_Contexts":
        known, make = {name: column.copy() for name, column in self._columns.items()}, self._make
        return _Contexts(
            self._graph,
            self.dtype,
            lambda name: (known[name] if name in known else make(name)).copy(),
        )

    __copy__ = __deepcopy__ = copy


class _Output(NDArrayOperatorsMixin):
    """A column for each measure."""

    def __init__(self, columns: list[Column]) -> None:
        self.columns, self.shape = columns, (len(columns), LENGTH)

    @classmethod
    def zeros(cls, graph: Graph, count: int) -> "_Output":
        return cls(
            [Column(graph, graph.constant(np.zeros(1)), graph.all_rows) for _ in range(count)]
        )

    def __len__(self) -> int:
        return len(self.columns)

    def __iter__(self) -> Iterator[Column]:
        return iter(self.columns)

    def __array__(self, *_: Any, **__: Any) -> Any:
        raise self.columns[0].graph.refuse("all the measures at once")

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        [out] = options.pop("out", [None])
        if method != "__call__" or options or not (out is None or type(out) is _Output):
            raise self.columns[0].graph.refuse(f"this use of {ufunc.__name__}")
        by_measure = [each if type(each) is _Output else [each] * len(self) for each in inputs]
        result = _Output([ufunc(*given) for given in zip(*by_measure, strict=True)])
        if out is None:
            return result
        out[:] = result
        return out

    def __getitem__(self, index: Any) -> Any:
        measure, rows = index if isinstance(index, tuple) else (index, ...)
        if isinstance(measure, slice):
            return _Output([column[rows] for column in self.columns[measure]])
        return self.columns[measure][rows]

    def __setitem__(self, index: Any, value: Any) -> None:
        measure, rows = index if isinstance(index, tuple) else (index, ...)
        if not isinstance(measure, slice):
            self.columns[measure][rows] = value
            return
        columns = self.columns[measure]
        values = (
            [each.copy() for each in value] if type(value) is _Output else [value] * len(columns)
        )
        for column, each in zip(columns, values, strict=True):
            column[rows] = each


class _Module:
    """A module with some names replaced."""

    def __init__(self, module: Any, **replaced: Any) -> None:
        vars(self).update(replaced, _module=module)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._module, name)


class _Truth:
    """`np.bool_`, as a function and as a type of array."""

    dtype = np.dtype(bool)

    def __call__(self, given: Any) -> Any:
        return given.astype(bool) if type(given) is Column else np.bool_(given)


class _Line(interpolate.interp1d):
    def __call__(self, x: Any) -> Any:
        return x.apply(super().__call__, x) if type(x) is Column else super().__call__(x)


@contextmanager
def _making_columns(graph: Graph) -> Iterator[None]:
    """For the while, hazardlib's models get columns from the functions that numpy lets no other
    type take over. A model's plain array can take no part in a column's mask."""

    def maker(make: Any) -> Any:
        def made(shape: Any, *more: Any, **options: Any) -> Any:
            if type(shape) is Shape:
                return shape.column.like(graph.constant(make(1, *more, **options)))
            if shape not in (LENGTH, (LENGTH,), [LENGTH]):
                return make(shape, *more, **options)
            return Column(graph, graph.constant(make(1, *more, **options)), graph.all_rows)

        return made

    def array(given: Any, *more: Any, **options: Any) -> Any:
        is_column = type(given) is Column and not more and not options
        return given.copy() if is_column else np.array(given, *more, **options)

    ours = {
        id(np): _Module(
            np,
            array=array,
            bool_=_Truth(),
            zeros=maker(np.zeros),
            ones=maker(np.ones),
            full=maker(np.full),
        ),
        id(interpolate): _Module(interpolate, interp1d=_Line),
        id(interpolate.interp1d): _Line,
    }
    replaced = [
        (names, name, names[name])
        for names in [
            vars(module) for key, module in sys.modules.items() if key.startswith(_MODELS)
        ]
        for name in ("np", "numpy", "interpolate", "interp1d")
        if id(names.get(name)) in ours
    ]
    try:
        for names, name, original in replaced:
            names[name] = ours[id(original)]
        yield
    finally:
        for names, name, original in replaced:
            names[name] = original
