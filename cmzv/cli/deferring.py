"""Puts off loading the modules that our libraries import, but that a build does not use."""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder

# scipy, for one, imports every part of numpy. List none that worker threads use: in Python 3.11
# a lazy module may be seen half loaded.
_UNUSED = {
    *(f"numpy.{part}" for part in ("char", "ctypeslib", "f2py", "polynomial", "testing")),
    *(f"networkx.algorithms.{part}" for part in ("approximation", "community")),
    "importlib.metadata._adapters",
    "sqlite_utils.recipes",
    "pydoc",
}


class _Deferring:
    def find_spec(self, name: str, path: Sequence[str] | None, *_: object) -> ModuleSpec | None:
        if name not in _UNUSED or not (spec := PathFinder.find_spec(name, path)) or not spec.loader:
            return None
        from importlib.util import LazyLoader

        spec.loader = LazyLoader(spec.loader)
        return spec


def defer_unused_modules() -> None:
    """Each of them still loads when it is first used."""
    sys.meta_path.insert(0, _Deferring())
