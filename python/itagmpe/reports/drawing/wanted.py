"""Lets a caller take a report's figures as they are, before they are rendered."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

_figures: ContextVar[dict[str, Any] | None] = ContextVar("figures", default=None)


@contextlib.contextmanager
def wanting_figures() -> Iterator[dict[str, Any]]:
    figures: dict[str, Any] = {}
    token = _figures.set(figures)
    try:
        yield figures
    finally:
        _figures.reset(token)


def wanted_figures() -> dict[str, Any] | None:
    return _figures.get()
