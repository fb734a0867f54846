"""Numba, for the host's loops that chase pointers. Importing it takes a moment, so those modules load late."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile at the first call, and keep the result on disk for later runs."""
    return cast(Function, numba.njit(cache=True)(function))


def leaf(function: Function) -> Function:
    """For a hot function that makes no arrays. It skips the reference counting, which would cost more than its work."""
    options: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
    return cast(Function, numba.njit(cache=True, **options)(function))
