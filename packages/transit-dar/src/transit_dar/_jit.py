"""Typed decorators for compiled functions.

None of them may allocate: that lets Numba drop its reference counting, which would otherwise cost
more than the work itself. All memory is made in Python and passed in.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# An element of a structured array. Compiled code reads and writes its fields as attributes.
Record = Any
Records = Any

# Numba compiles a function again for each type of argument, and a literal is a type of its own.
as_int = cast(Callable[[Any], int], np.int64)
as_bool = cast(Callable[[Any], bool], np.bool_)

_COMMON = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep its machine code on disk if possible."""
    try:
        return cast(Function, numba.njit(cache=True, **_COMMON)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(Function, numba.njit(**_COMMON)(function))


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls. It is cached with its callers."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_COMMON)(function))


def inline(function: Function) -> Function:
    """Like `inner`, for a function so hot that its body replaces every call."""
    options = {"no_cpython_wrapper": True, "forceinline": True, **_COMMON}
    return cast(Function, numba.njit(**options)(function))


def part(function: Function) -> Function:
    """For a function with one caller, which is compiled as a part of that caller.

    Numba optimises a function's callees again with each level of calls, so fewer levels above the
    large functions shorten the first run.
    """
    return cast(Function, numba.njit(inline="always", **_COMMON)(function))
