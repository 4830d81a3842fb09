"""Lets the kernels call a function that was compiled with Numba, without Python or the GIL.

The wrapper jumps to the very machine code that a call from Python runs, so the values are the
same. It reports no error itself: the kernels repeat such a call through Python.
"""

import sys
from typing import Any

import numpy as np

from harness.user.numba_copies import is_dispatcher
from harness.user.probes import OPERATORS

_KEPT = 64
# By the id of the compiled code, which each entry keeps alive, and the role.
_wrappers: dict[tuple[int, str], tuple[Any, Any]] = {}


def native(function: Any, role: str) -> Any:
    """Return an object with the `address` of the wrapper, or None if Python must make the calls.

    The function has been called once, with the arguments of its role.
    """
    if not is_dispatcher(function):
        return None
    numba = sys.modules["numba"]
    array, size = numba.int64[::1], numba.int64
    given = {
        "measure": (array, size),
        "mutation": (array, array, size, _generator_type(numba)),
        "repair": (array, array, array, size),
    }.get(role, (array,))
    try:
        signature = function.typingctx.resolve_function_type(numba.typeof(function), given, {})
        code = function.overloads[signature.args]
        if code.objectmode or function.targetoptions.get("parallel"):
            return None
        # The function itself is no key, since it may have been compiled again.
        if (entry := _wrappers.get((id(code), role))) is None:
            for old in list(_wrappers)[:-_KEPT]:
                _wrappers.pop(old, None)
            wrap = _operator_wrapper if role in OPERATORS else _wrapper
            entry = _wrappers[id(code), role] = code, wrap(numba, code, len(given), role)
    except Exception:  # an unusual result, or a Numba with other internals
        return None
    return entry[1]


def _wrapper(numba: Any, code: Any, arguments: int, role: str) -> Any:
    """Compile the C function that the kernels call. It returns 1 on failure, and else 0."""
    call = _caller(numba, code, arguments)
    store = _storer(numba, code.signature.return_type, summed=role == "constraint")

    def wrapper(array: Any, n: int, size: int, out: Any, count: int) -> Any:
        failed, result = call((numba.carray(array, n), size))
        out[0] = 0
        return 1 if failed else store(result, out, count)

    integer, pointer = numba.int64, numba.types.CPointer
    signature = integer(pointer(integer), integer, integer, pointer(numba.float64), integer)
    return numba.cfunc(signature)(wrapper)


def _operator_wrapper(numba: Any, code: Any, arguments: int, role: str) -> Any:
    """Compile the `Native` of kernels/base/operator.pxd. It returns 1 on failure, and else 0."""
    call, generator = _caller(numba, code, arguments), _generator_maker(numba)

    def mutate(rows: Any, size: int, source: Any) -> Any:
        return call((rows[0], rows[2], size, generator(source)))

    def repair(rows: Any, size: int, source: Any) -> Any:
        return call((rows[0], rows[1], rows[2], size))

    vary = numba.njit(repair if role == "repair" else mutate)

    def wrapper(arrays: Any, n: int, size: int, source: Any, out: Any) -> Any:
        failed, offspring = vary(numba.carray(arrays, (3, n)), size, source)
        if failed or len(offspring) != n:
            return 1
        wrong = False
        for i in range(n):
            out[i] = offspring[i] != 0
            wrong |= offspring[i] != out[i]
        return int(wrong)

    integer, pointer = numba.int64, numba.types.CPointer
    words = pointer(integer)
    return numba.cfunc(integer(words, integer, integer, words, words))(wrapper)


def _generator_type(numba: Any) -> Any:
    return numba.typeof(np.random.default_rng(0))


def _generator_maker(numba: Any) -> Any:
    """Return a Numba intrinsic that makes a `Generator` from the address of a `bitgen_t`."""
    generator_type, proxy = _generator_type(numba), numba.core.cgutils.create_struct_proxy
    fields = ("state", "fnptr_next_uint64", "fnptr_next_uint32", "fnptr_next_double")

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        bits = proxy(numba.typeof(np.random.PCG64(0)))(context, builder)
        for i, name in enumerate(fields):
            address = builder.gep(values[0], [context.get_constant(numba.intp, i)])
            setattr(bits, name, builder.load(address))
        bits.state_address = bits.state
        generator = proxy(generator_type)(context, builder)
        generator.bit_generator = bits._getvalue()
        return generator._getvalue()

    return numba.extending.intrinsic(lambda _, source: (generator_type(source), generate))


def _caller(numba: Any, code: Any, arguments: int) -> Any:
    """Return a Numba intrinsic that calls the compiled code by its address, with a tuple.

    Compiled into the wrapper, `fastmath` code could round differently.
    """
    address = code.library.get_pointer_to_function(code.fndesc.llvm_func_name)
    returns, takes = code.signature.return_type, code.signature.args

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer_type = context.call_conv.get_function_type(returns, takes).as_pointer()
        target = builder.inttoptr(context.get_constant(numba.uintp, address), pointer_type)
        given, types = numba.core.cgutils.unpack_tuple(builder, values[0]), signature.args[0]
        cast = [context.cast(builder, given[i], types[i], takes[i]) for i in range(arguments)]
        defaults = [context.get_constant_null(each) for each in takes[arguments:]]
        status, result = context.call_conv.call_function(
            builder, target, returns, takes, cast + defaults
        )
        result = builder.select(status.is_error, context.get_constant_null(returns), result)
        return context.make_tuple(builder, signature.return_type, [status.is_error, result])

    def call(_: Any, given: Any) -> Any:
        return numba.types.Tuple([numba.boolean, returns])(given), generate

    return numba.extending.intrinsic(call)


def _storer(numba: Any, returns: Any, summed: bool) -> Any:
    """Make a function that writes `count` doubles and gives 0, or 1 if the result is not that.

    If they are `summed`, it takes any number of values and adds up their positive parts.
    """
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
        double = value * 1.0
        if not summed:
            out[i] = double
        elif not double <= 0:  # NaN counts too, so that it shows
            out[0] += double
        return not isinstance(value, float) and abs(double) >= 2.0**53

    def number(result: Any, out: Any, count: int) -> Any:
        return int(put(result, out, 0))

    def mixed(result: Any, out: Any, count: int) -> Any:
        i, failed = 0, False
        for value in literal_unroll(result):
            failed |= put(value, out, i)
            i += 1  # noqa: SIM113 (Numba unrolls no `enumerate`)
        return int(failed)

    def sequence(result: Any, out: Any, count: int) -> Any:
        if not summed and len(result) != count:
            return 1
        failed = False
        for i in range(len(result)):
            failed |= put(result[i], out, i)
        return int(failed)

    if isinstance(returns, scalars):
        return numba.njit(number)
    return numba.njit(mixed if len(set(parts)) > 1 else sequence)
