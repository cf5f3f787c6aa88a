"""What a user's algorithm consists of: its own source, and all that it refers to outside the installed packages."""

import ast
import hashlib
import inspect
import sys
import sysconfig
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from numbers import Number
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from sched_gpu.model.shop import Shop, core
from sched_gpu.solving.array_input import as_array

CHANGING = {"add", "append", "clear", "extend", "insert", "pop", "put", "remove", "setdefault", "update"}
INSTALLED = [Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "platstdlib", "purelib", "platlib")]


class Source:
    """`digest` changes with the function, with the user's functions, classes and modules that it names, and with the
    values that they read. A variable that they change themselves is their state, such as a log, and does not count.
    """

    def __init__(self, function: Any) -> None:
        self._function, self._modules = function, dict[str, ModuleType]()
        self._seen: dict[int, Any] = {}
        self._state: set[str] = set()
        hashed = hashlib.sha256()
        for _ in range(2):  # The first pass finds all the state.
            self._seen, hashed = {}, hashlib.sha256()
            for part in self._parts(function):
                hashed.update(part.encode(errors="replace") + b"\0")
        self.digest = hashed.hexdigest()[:8]

    def pickled(self) -> bytes:
        """The function together with the user's modules that it needs, which another machine may lack."""
        import cloudpickle

        registered = cloudpickle.list_registry_pickle_by_value()
        modules = [module for name, module in self._modules.items() if name not in {"__main__", *registered}]
        try:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            return cloudpickle.dumps(self._function)
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)

    def _parts(self, value: Any) -> Iterator[str]:
        if value is None or isinstance(value, Number | str | bytes | range | PurePath):
            yield repr(value)
        elif id(value) not in self._seen:
            self._seen[id(value)] = value  # This keeps its id from being used again.
            yield type(value).__qualname__
            yield from self._contents(value)

    def _contents(self, value: Any) -> Iterator[str]:
        if isinstance(value, FunctionType) and self._is_users(value.__module__):
            yield from self._of_function(value)
        elif isinstance(value, ModuleType) and self._is_users(value.__name__):
            yield _text_of(value)
            yield from self._parts([each for name, each in vars(value).items() if name[:2] != "__" and _is_code(each)])
        elif isinstance(value, type) and self._is_users(value.__module__):
            members = {name: each for name, each in vars(value).items() if name[:2] != "__" or callable(each)}
            yield from self._parts([_text_of(value), value.__bases__, self._settings(members)])
        elif isinstance(value, partial | MethodType | property | staticmethod | classmethod):
            names = ("func", "args", "keywords", "__func__", "__self__", "fget")
            yield from self._parts([getattr(value, name, None) for name in names])
        elif isinstance(value, set | frozenset):
            yield from sorted("".join(self._parts(each)) for each in value)
        elif isinstance(value, list | tuple | Mapping):
            for each in value.items() if isinstance(value, Mapping) else value:
                yield from self._parts(each)
        elif isinstance(value, Shop):
            yield from self._parts([core(value).fingerprinted(), core(value).identity("tardiness")])
        elif _is_code(value):
            yield f"{getattr(value, '__module__', '')}.{value.__name__}"
            yield from self._parts(getattr(value, "__wrapped__", None))
        elif hasattr(value, "__dlpack__"):
            array = np.ascontiguousarray(as_array(value.detach() if hasattr(value, "detach") else value))
            yield from self._parts(array.tolist()) if array.dtype == object else [_digest_of(array)]
        elif hasattr(value, "__wrapped__"):
            yield from self._parts(value.__wrapped__)
        else:
            if hasattr(value, "state_dict"):  # A network of PyTorch has its weights there.
                yield from self._parts(value.state_dict())
            if self._is_users(type(value).__module__) or type(value).__name__.endswith("Namespace"):
                yield from self._parts([type(value), self._settings(getattr(value, "__dict__", {}))])

    def _of_function(self, function: FunctionType) -> Iterator[str]:
        """The constants and names of the code count beside its text, which may have been edited since the import."""
        code, text = function.__code__, _text_of(function)
        self._state |= _changed_in(text) - {*code.co_varnames, *code.co_cellvars}
        codes = list(_nested(code))
        yield text or repr([each.co_code for each in codes])
        names = list(dict.fromkeys(name for each in codes for name in each.co_names))
        constants = [constant for each in codes for constant in each.co_consts if not isinstance(constant, CodeType)]
        known = {name: function.__globals__[name] for name in names if name in function.__globals__}
        for name, cell in zip(code.co_freevars, function.__closure__ or ()):
            with suppress(ValueError):  # The variable has no value yet.
                known[name] = cell.cell_contents
        imported = [_text_of_module(name) for name in _imported_in(text) if self._is_users(name)]
        yield from self._parts([names, constants, function.__defaults__, function.__kwdefaults__, imported])
        yield from self._parts(self._settings(known))

    def _settings(self, variables: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in variables.items() if name not in self._state or _is_code(value)}

    def _is_users(self, name: str | None) -> bool:
        """Whether a module is none of ours and is not installed. Those that are loaded are noted, for `pickled`."""
        if (name or "").partition(".")[0] in ("sched_gpu", *sys.stdlib_module_names):
            return False
        file = _file_of(name or "")
        if file and ("site-packages" in file.parts or any(map(file.is_relative_to, INSTALLED))):
            return False
        if name in sys.modules:
            self._modules[name] = sys.modules[name]
        return True


def _is_code(value: Any) -> bool:
    return isinstance(value, ModuleType | type) or inspect.isroutine(value) and hasattr(value, "__name__")


def _digest_of(array: np.ndarray) -> str:
    return f"{array.shape} {array.dtype} {hashlib.sha256(array.tobytes()).hexdigest()}"


def _file_of(module: str) -> Path | None:
    """The file of a module. For one that is not loaded it is that of its top package, so that no code is run."""
    with suppress(ImportError, ValueError, AttributeError, TypeError):
        loaded: Any = sys.modules.get(module)
        spec: Any = None if loaded else find_spec(module.partition(".")[0])
        return Path(loaded.__file__ if loaded else spec.origin).resolve()
    return None


def _text_of(code: Any) -> str:
    """Code that was typed at a prompt has no text."""
    with suppress(OSError, TypeError, SyntaxError):
        return textwrap.dedent(inspect.getsource(code.__code__ if isinstance(code, FunctionType) else code))
    return ""


def _text_of_module(name: str) -> bytes:
    with suppress(OSError, ImportError, ValueError, AttributeError, TypeError):
        spec: Any = find_spec(name)
        return Path(spec.origin).read_bytes()
    return b""


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        yield from _nested(constant) if isinstance(constant, CodeType) else ()


def _nodes_in(text: str) -> list[ast.AST]:
    with suppress(SyntaxError):  # The lines of a lambda need not be a whole statement.
        return list(ast.walk(ast.parse(text)))
    return []


def _imported_in(text: str) -> list[str]:
    """The modules that a function imports in its own body."""
    nodes = _nodes_in(text)
    plain = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    return plain + [
        node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module and not node.level
    ]


def _changed_in(text: str) -> set[str]:
    """The variables and attributes that a function adds to, or assigns to from outside their scope."""
    changed: list[ast.AST] = []
    for node in _nodes_in(text):
        if isinstance(node, ast.Global | ast.Nonlocal):
            changed += map(ast.Name, node.names)
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr in CHANGING:
            changed.append(node.func.value)
        elif isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store):
            changed.append(node.value)
        elif isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Attribute):
            changed.append(node.target)
    return {getattr(node, "id", getattr(node, "attr", "")) for node in changed}
