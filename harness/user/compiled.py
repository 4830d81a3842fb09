"""Lets the kernels call a function that was compiled with Numba, without Python or the GIL.

The wrapper jumps to the very machine code that a call from Python runs, so the values are the
same. It reports no error itself: the kernels repeat such a call through Python.
"""

import sys
from collections.abc import Callable
from functools import lru_cache
from typing import Any


def native(function: Callable[..., Any], arguments: int) -> Any:
    """An object with the `address` of the wrapper, or None if Python has to make the calls.

    The function has been called once, with an array, or with an array and a size.
    """
    numba = sys.modules.get("numba")
    if numba is None or not isinstance(function, numba.core.registry.CPUDispatcher):
        return None
    return _wrapper(numba, function, arguments)


@lru_cache(maxsize=64)
def _wrapper(numba: Any, function: Any, arguments: int) -> Any:
    integer, pointer = numba.int64, numba.types.CPointer
    try:
        given = (integer[::1], integer)[:arguments]
        signature = function.typingctx.resolve_function_type(numba.typeof(function), given, {})
        code = function.overloads[signature.args]
        # Numba's own pool of threads may abort if two threads enter it at once.
        if code.objectmode or function.targetoptions.get("parallel"):
            return None
        call = _caller(numba, code, arguments)
        store = _storer(numba, code.signature.return_type)

        def wrapper(array: Any, n: int, size: int, out: Any, count: int) -> Any:
            failed, result = call(numba.carray(array, n), size)
            return 1 if failed else store(result, out, count)

        kind = integer(pointer(integer), integer, integer, pointer(numba.float64), integer)
        return numba.cfunc(kind)(wrapper)
    except Exception:  # an unusual result, or a Numba with other internals
        return None


def _caller(numba: Any, code: Any, arguments: int) -> Any:
    """Calls by address. Compiled into the wrapper, `fastmath` code could round differently."""
    address = code.library.get_pointer_to_function(code.fndesc.llvm_func_name)
    returns, takes = code.signature.return_type, code.signature.args

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = context.call_conv.get_function_type(returns, takes).as_pointer()
        target = builder.inttoptr(context.get_constant(numba.uintp, address), kind)
        cast = [
            context.cast(builder, values[i], signature.args[i], takes[i]) for i in range(arguments)
        ]
        defaults = [context.get_constant_null(each) for each in takes[arguments:]]
        status, result = context.call_conv.call_function(
            builder, target, returns, takes, cast + defaults
        )
        result = builder.select(status.is_error, context.get_constant_null(returns), result)
        return context.make_tuple(builder, signature.return_type, [status.is_error, result])

    def call(_: Any, array: Any, size: Any) -> Any:
        return numba.types.Tuple([numba.boolean, returns])(array, size), generate

    return numba.extending.intrinsic(call)


def _storer(numba: Any, returns: Any) -> Any:
    """Writes `count` doubles and gives 0, or gives 1 if the result is not that."""
    literal_unroll, types = numba.literal_unroll, numba.types

    scalars = (types.Integer, types.Float, types.Boolean)
    if isinstance(returns, types.BaseTuple):
        parts = list(returns.types)
    else:
        flat = isinstance(returns, types.List) or getattr(returns, "ndim", 0) == 1
        parts = [returns.dtype if flat else returns]
    if not all(isinstance(part, scalars) for part in parts):
        raise TypeError(f"{returns} is no number, and no sequence of numbers")

    @numba.njit  # type: ignore[untyped-decorator]
    def put(value: Any, out: Any, i: int) -> Any:
        out[i] = value
        return not isinstance(value, float) and abs(out[i]) >= 2.0**53

    def number(result: Any, out: Any, count: int) -> Any:
        return int(put(result, out, 0))

    def mixed(result: Any, out: Any, count: int) -> Any:
        i, failed = 0, False
        for value in literal_unroll(result):
            failed |= put(value, out, i)
            i += 1  # noqa: SIM113 (Numba unrolls no `enumerate`)
        return int(failed)

    def sequence(result: Any, out: Any, count: int) -> Any:
        failed = len(result) != count
        for i in range(min(len(result), count)):
            failed |= put(result[i], out, i)
        return int(failed)

    if isinstance(returns, scalars):
        return numba.njit(number)
    return numba.njit(mixed if len(set(parts)) > 1 else sequence)
