"""The `kernel` decorator: Numba compilation, with a disk cache that is safe on a cluster.

Numba's own cache misses a change in a callee's module, fails where nothing is writable, and keeps an
index file that processes race to rewrite. This one has no index. Each compiled signature is one file,
renamed into place, in a folder named for the package's source, the Numba and Python versions and the
CPU. Whatever cannot be read or written is compiled again.

It enters through Numba's private interface. If that changes, kernels are compiled each time, with a note.
"""

import contextlib
import hashlib
import inspect
import logging
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from influence_cli.numerics.posix import private_temporary_folder
from influence_cli.version import source_digest

log = logging.getLogger(__name__)

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, so that workers can be threads."""
    dispatcher = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    if not numba.config.DISABLE_JIT:
        own = getattr(dispatcher, "_cache", None)
        if hasattr(own, "load_overload") and hasattr(own, "save_overload"):
            dispatcher._cache = _Cache(f"{function.__module__}.{function.__qualname__}", own)
        else:
            _note_no_cache()
    return cast(F, dispatcher)


def inline(function: F) -> F:
    """Compile a function that only kernels call. It cannot allocate, and so counts no references."""
    register = numba.extending.register_jitable(error_model="numpy", forceinline=True, _nrt=False)
    return cast(F, register(function))


def inline_sums(function: F) -> F:
    """Compile a function that only kernels call. Its sums may be reordered, to use the CPU's vectors."""
    options = {
        "error_model": "numpy",
        "forceinline": True,
        "_nrt": False,
        "fastmath": {"reassoc", "contract"},
    }
    return cast(F, numba.extending.register_jitable(**options)(function))


def method(function: F) -> F:
    """Let kernels call a method of a `NamedTuple`. It is inlined, and cannot allocate.

    A kernel is compiled anew for each class that it is given, so choosing between classes costs nothing.
    Methods of one name must have the same parameters in every class.
    """
    _overload_method(function, {"forceinline": True, "_nrt": False})
    return function


def allocating_method(function: F) -> F:
    """Let kernels call a method of a `NamedTuple` that makes arrays, which `method` does not allow."""
    _overload_method(function, {})
    return function


def _overload_method(function: Callable[..., Any], options: dict[str, bool]) -> None:
    def choose(self: Any, *_: Any) -> Any:
        return getattr(self.instance_class, function.__name__, None)

    choose.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    settings = {"jit_options": {"error_model": "numpy", **options}, "strict": False}
    numba.extending.overload_method(numba.types.BaseNamedTuple, function.__name__, **settings)(choose)


@cache
def _cache_root() -> Path | None:
    """The first of these that can be written: the user's choice, the home cache, a private temporary one."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    for base in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), home)):
        with contextlib.suppress(OSError):
            root = Path(base, "influence")
            root.mkdir(parents=True, exist_ok=True)
            if os.access(root, os.W_OK):
                return root
    return private_temporary_folder("influence")  # it will hold code that we run


@cache
def _note_no_cache() -> None:
    log.warning(
        f"compiled kernels cannot be cached with Numba {numba.__version__}, so each command compiles its "
        "own and starts more slowly. Results are the same. An older Numba or a newer influence may mend it"
    )


def _or_compile(step: F) -> F:
    """Whatever Numba has changed, down to the arguments that it passes, must not stop the work."""

    def guarded(*arguments: Any, **named: Any) -> Any:
        try:
            return step(*arguments, **named)
        except Exception:
            log.debug("the kernel cache failed", exc_info=True)
            _note_no_cache()
            return None

    return cast(F, guarded)


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


class _Cache:
    """Loads and saves. Anything else that Numba asks goes to its own stand-in, which caches nothing."""

    def __init__(self, name: str, stand_in: Any) -> None:
        self._name, self._stand_in = name, stand_in

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stand_in, name)

    def _path(self, signature: Any, context: Any) -> Path | None:
        if (root := _cache_root()) is None:
            return None
        cpu = context.codegen().magic_tuple()
        build = _digest(source_digest(), numba.__version__, sys.version, cpu, numba.config.BOUNDSCHECK)
        return root / build / f"{self._name}-{_digest(*map(str, signature))}"

    @_or_compile
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        from numba.core import compiler
        from numba.core.runtime import rtsys

        path = self._path(sig, target_context)
        if path is None:
            return None
        with contextlib.suppress(OSError):
            data = path.read_bytes()
            if hashlib.sha256(data[32:]).digest() == data[:32]:
                rtsys.initialize(target_context)
                return compiler.CompileResult._rebuild(target_context, *pickle.loads(data[32:]))
        return None

    @_or_compile
    def save_overload(self, sig: Any, cres: Any) -> None:
        from numba.core import serialize

        if (path := self._path(sig, cres.target_context)) is None:
            return
        data = serialize.dumps(cres._reduce())
        draft = path.with_name(uuid.uuid4().hex)
        with contextlib.suppress(OSError):
            path.parent.mkdir(exist_ok=True)
            try:
                draft.write_bytes(hashlib.sha256(data).digest() + data)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
