"""Gives the API reference the docstrings that `help` shows, since some are completed on import."""

import inspect
import re

import griffe

import itagmpe


class AsImported(griffe.Extension):
    def on_package(self, *, pkg, **_):
        for name in itagmpe.__all__:
            text = inspect.getdoc(getattr(itagmpe, name))
            # Griffe would read a set of choices as an expression, and its first as the default.
            pkg[name].docstring.value = re.sub(r" : \{(.*)\}", r" : one of \1", text)
