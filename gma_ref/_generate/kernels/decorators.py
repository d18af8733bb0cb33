"""How the kernels are compiled, and the arrays that they pass around."""

from collections.abc import Callable
from typing import TypeVar, cast

import numpy as np
from numba import njit
from numba.cpython.unsafe.numbers import trailing_zeros as trailing_zeros
from numpy.typing import NDArray

from gma_ref._generate.kernels.compiling import manage

Symbols = NDArray[np.uint8]  #: a column, or one column in each row
Integers = NDArray[np.int64]
Hashes = NDArray[np.uint64]

#: Gives a plain word where numba would infer an unsigned one, or compile anew for a literal.
signed = cast(Callable[[object], int], np.int64)
#: An index that numba need not test for being negative.
unsigned = cast(Callable[[object], int], np.uint64)

_Function = TypeVar("_Function", bound=Callable[..., object])


def _cached(function: _Function, *, fastmath: bool) -> _Function:
    dispatcher = njit(nogil=True, error_model="numpy", fastmath=fastmath)(function)
    if dispatcher is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        manage(dispatcher)
    return cast(_Function, dispatcher)


def kernel(function: _Function) -> _Function:
    """Compiled on first use, and kept in the cache."""
    return _cached(function, fastmath=False)


def float_kernel(function: _Function) -> _Function:
    """A kernel that may reorder its sums of floats, which lets them be vectorized."""
    return _cached(function, fastmath=True)


def spliced(function: _Function) -> _Function:
    """A part of a kernel that is copied into it, and compiled with that kernel's options."""
    return cast(_Function, njit(inline="always")(function))


def inner(function: _Function) -> _Function:
    """A part of a kernel that makes no array, inlined and free of atomic reference counting."""
    options = {"forceinline": True, "_nrt": False, "no_cpython_wrapper": True}
    return cast(_Function, njit(error_model="numpy", **options)(function))


@inner
def ones(word: int) -> int:
    """The number of set bits, in the form that LLVM turns into one instruction."""
    bits = np.uint64(word)
    bits -= bits >> np.uint64(1) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    bits = (bits & pairs) + (bits >> np.uint64(2) & pairs)
    bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return signed(bits * np.uint64(0x0101010101010101) >> np.uint64(56))


@inner
def below_lowest(word: int) -> int:
    """The bits below the lowest set one. A signed `word - 1` is undefined if that is bit 63."""
    bits = np.uint64(word)
    return signed(bits - np.uint64(1) & ~bits)


@inner
def without_lowest(word: int) -> int:
    bits = np.uint64(word)
    return signed(bits - np.uint64(1) & bits)
