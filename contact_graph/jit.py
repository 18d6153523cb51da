"""The one way into numba.

Kernels are serial and release the GIL, so that a thread pool can run them side by side. A kernel
may call only kernels of its own file: numba does not notice when a callee elsewhere changes.
"""

import contextlib
import logging
import os
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from llvmlite import ir
from numba.core import caching, cgutils
from numba.core.runtime import rtsys
from numba.extending import intrinsic


class _ReadOnlyLocator(caching.InTreeCacheLocator):
    """Finds kernels that were compiled into an installation which can no longer be written."""

    def ensure_cache_path(self) -> None:
        if not any(name.endswith(".nbi") for name in os.listdir(self.get_cache_path())):
            raise FileNotFoundError(self.get_cache_path())


class _Files(caching.CompileResultCacheImpl):
    _locator_classes = (
        caching.UserProvidedCacheLocator,
        caching.InTreeCacheLocator,
        _ReadOnlyLocator,
        caching.UserWideCacheLocator,
    )


class _Cache(caching.FunctionCache):
    _impl_class = _Files

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # numba would first import all of its compiler, which loading does not need.
            rtsys.initialize(target_context)
            compiled = self._load_overload(sig, target_context)
        except Exception:  # A cache file cut short by a crash is only a reason to compile again.
            compiled = None
            with contextlib.suppress(OSError):
                self.flush()
        if compiled is None:
            _announce_compiling()
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        # A full or read-only disk costs the next run a compilation, and nothing more.
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


@cache
def _announce_compiling() -> None:
    logging.getLogger("stcli").info("Compiling kernels on first use; later runs skip this.")


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` on its first call and keep the result on disk where that is possible."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with contextlib.suppress(RuntimeError):  # Raised when no folder can hold a cache.
        compiled._cache = _Cache(function)
    return compiled


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        address = builder.bitcast(builder.gep(data, [values[1]]), cgutils.voidptr_t)
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [address, word(0), word(3), word(1)])

    return numba.void(array, index), generate


# In a kernel, `prefetch(array, i)` starts loading the flat element `i`. Any index is safe.
prefetch = intrinsic(_prefetch)
