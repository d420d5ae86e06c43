"""Registers itagmpe's models as soon as hazardlib is imported, since OpenQuake has no plugins.

`itagmpe_autoload.pth` imports this at every start of Python, so it imports next to nothing.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from importlib.machinery import ModuleSpec
    from types import ModuleType


class _Watcher:
    """A finder that finds nothing itself, but runs an action once one module has executed."""

    def __init__(self, name: str, action: "Callable[[], None]") -> None:
        self.name = name
        self.action = action

    def find_spec(
        self, name: str, path: "Sequence[str] | None", target: "ModuleType | None" = None
    ) -> "ModuleSpec | None":
        if name != self.name:
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            spec = finder.find_spec(name, path, target) if hasattr(finder, "find_spec") else None
            if spec is not None and spec.loader is not None:
                self._follow(spec)
                return spec
        return None

    def _follow(self, spec: "ModuleSpec") -> None:
        # The watcher stays until the module has run: a spec may be looked up and never loaded.
        assert spec.loader is not None
        execute = spec.loader.exec_module

        def exec_module(module: "ModuleType") -> None:
            execute(module)
            if module.__name__ == self.name and self in sys.meta_path:
                sys.meta_path.remove(self)
                self.action()

        spec.loader.exec_module = exec_module  # type: ignore[method-assign]


def _register_models() -> None:
    try:
        __import__("itagmpe.engine")
    except (Exception, SystemExit) as error:  # hazardlib's metaclass refuses a class by exiting
        import warnings

        warnings.warn(
            f"itagmpe could not be loaded, so OpenQuake runs without its models: {error!r}",
            RuntimeWarning,
            stacklevel=1,
        )


sys.meta_path.insert(0, _Watcher("openquake.hazardlib", _register_models))
