"""Puts off loading a module until it is used, so that the add-on does not slow Blender's start.

A package opts in with `__getattr__ = loaded_on_first_use(__name__)`. After that,
`from package import module` costs nothing until one of the module's names is read.
"""

import importlib
import importlib.util
import sys
from collections.abc import Callable


def loaded_on_first_use(package: str, **homes: str) -> Callable[[str], object]:
    """A `__getattr__` for the package. `homes` gives the module of each name that it exports."""

    def find(name: str) -> object:
        if name in homes:
            value = getattr(importlib.import_module(homes[name], package), name)
        else:
            value = _deferred_module(package, name)
        setattr(sys.modules[package], name, value)
        return value

    return find


def _deferred_module(package: str, name: str) -> object:
    full_name = f"{package}.{name}"
    if full_name in sys.modules:
        return sys.modules[full_name]
    spec = importlib.util.find_spec(full_name)
    if spec is None or spec.loader is None:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    spec.loader = importlib.util.LazyLoader(spec.loader)
    module = sys.modules[full_name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
