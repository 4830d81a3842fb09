"""Copies of a function in which all Numba code that it calls is replaced by another form."""

import functools
import sys
from collections.abc import Callable, Iterator
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, cast

from harness.user.files import is_users_code, module_file

Function = Callable[..., Any]
# Gets Numba's dispatcher and a copy of its Python original, and returns what is to be called.
Convert = Callable[[Any, FunctionType], Function]


def is_dispatcher(value: object) -> bool:
    """Return whether the value is a function under `numba.njit` or `numba.jit`."""
    registry = sys.modules.get("numba.core.registry")
    return registry is not None and type(value) is registry.CPUDispatcher


def dispatchers(function: Function) -> list[Any]:
    """Return the Numba functions that it is, or that it calls by name."""
    found = []

    def note(dispatcher: Any, original: FunctionType) -> Function:
        found.append(dispatcher)
        return original

    if "numba" in sys.modules:
        _Copier(note).copy(function)
    return found


def python_copy(function: Function) -> Function:
    """Return the function as plain Python."""
    return cast(Function, _Copier(lambda _, original: original).copy(function))


def bounds_checked_copy(function: Function) -> Function:
    """Return the function compiled anew from its source and data, with its indices checked."""

    def compile_anew(dispatcher: Any, original: FunctionType) -> Function:
        # An error inside a parallel loop would not come out of it.
        options = dispatcher.targetoptions | {"boundscheck": True, "parallel": False}
        jit = sys.modules["numba"].jit(locals=dispatcher.locals, **options)
        return cast(Function, jit(original))

    def keep_signatures(dispatcher: Any, copy: Any) -> None:
        if not dispatcher._can_compile:  # they were declared, and may convert values
            for signature in dispatcher.nopython_signatures:
                copy.compile(signature)
            copy.disable_compile()

    return cast(Function, _Copier(compile_anew, keep_signatures).copy(function))


class _Copier:
    """Copies the user's functions and modules, and converts each Numba function on the way."""

    def __init__(self, convert: Convert, finish: Callable[[Any, Any], None] | None = None) -> None:
        """`finish` gets each dispatcher and its replacement, once all that it calls is copied."""
        self._convert, self._finish = convert, finish
        self._copies: dict[int, Any] = {}

    def copy(self, value: Any, names: frozenset[str] = frozenset()) -> Any:
        """Return a value's copy. Of a module, only the attributes in `names` are looked at."""
        if id(value) in self._copies:
            return self._copies[id(value)]
        if is_dispatcher(value):
            if is_users_code(value.py_func.__code__.co_filename):
                return self._function(value, value.py_func)
        elif isinstance(value, FunctionType):
            if is_users_code(value.__code__.co_filename):
                return self._function(value, value)
        elif isinstance(value, functools.partial):
            return functools.partial(self.copy(value.func), *value.args, **value.keywords)
        elif isinstance(value, MethodType):
            return MethodType(self.copy(value.__func__), value.__self__)
        elif (file := module_file(value)) and is_users_code(file):
            module = ModuleType(value.__name__)
            vars(module).update(vars(value))
            for name in names & vars(value).keys():
                setattr(module, name, self.copy(vars(value)[name], names - {name}))
            return module
        return value

    def _function(self, value: Any, original: FunctionType) -> Any:
        old_cells = original.__closure__ or ()
        scope, cells = dict(original.__globals__), tuple(CellType() for _ in old_cells)
        copy = FunctionType(original.__code__, scope, None, original.__defaults__, cells)
        copy.__kwdefaults__ = original.__kwdefaults__
        vars(copy).update(vars(original))
        # It is noted before its names are, since it may call itself.
        self._copies[id(value)] = copy if value is original else self._convert(value, copy)
        names = frozenset(_names(original.__code__))
        for name in names & scope.keys():
            scope[name] = self.copy(scope[name], names)
        for cell, old in zip(cells, old_cells, strict=True):
            if old != CellType():  # it is not empty
                cell.cell_contents = self.copy(old.cell_contents, names)
        if self._finish and value is not original:
            self._finish(value, self._copies[id(value)])
        return self._copies[id(value)]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
