"""Every function of the language: each module of this package that defines `FUNCTION`."""

import pkgutil
from importlib import import_module

from revmath.frontends import functions
from revmath.frontends.functions.function import Function


def _discover() -> dict[str, Function]:
    names = [module.name for module in pkgutil.iter_modules(functions.__path__)]
    modules = [import_module(f"{functions.__name__}.{name}") for name in names]
    found = [module.FUNCTION for module in modules if hasattr(module, "FUNCTION")]
    return {function.name: function for function in found}


FUNCTIONS = _discover()
FUNCTION_NAMES = tuple(sorted(FUNCTIONS))
