"""Flags that take several values, and after which a model may still be named."""

import re
from argparse import Action, ArgumentError, ArgumentParser, Namespace
from typing import Any

# No measure has a digit in its name, or a dot or a slash outside brackets. Nearly every model does.
_MODEL = re.compile(r"\[|[a-z_]\w*(\d{2}|GMPE|RVT|Term)|GMPE|[^(]*[a-z][^(]*[./\\]|\.*[/\\]", re.I)


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


class _Numbers(Action):
    def __call__(self, parser: Any, options: Namespace, values: Any, flag: Any = None) -> None:
        count = next((i for i, text in enumerate(values) if not _is_number(text)), len(values))
        for text in values[count:]:
            if not (count and re.match(r"\s*([\[A-Za-z_/\\~]|\.+[/\\])", text)):
                raise ArgumentError(self, f"{text!r} is not a number")
        earlier = (getattr(options, self.dest) or []) if self.const else []
        setattr(options, self.dest, [*earlier, *map(float, values[:count])])
        options.models = [*options.models, *values[count:]]


def add_numbers(command: ArgumentParser, flag: str, extend: bool = False, **details: Any) -> None:
    """Given twice, the flag keeps its last values, unless it is to `extend` them."""
    command.add_argument(flag, nargs="+", action=_Numbers, const=extend, **details)


def take_models_from_imts(options: Namespace) -> None:
    models = [text for text in (options.imts or [])[1:] if _MODEL.match(text.strip())]
    if models:
        options.imts = [text for text in options.imts if text not in models]
        options.models = [*options.models, *models]
