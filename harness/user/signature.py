"""Refuses a function that cannot be called as its role demands, and says how it must look."""

import inspect

from harness.user import probes
from harness.user.function import UserFunction, running
from harness.user.probes import Probe

_ARGUMENTS = {
    "measure": "ones, size",
    "mutation": "parent, ones, size, rng",
    "repair": "child, parent, ones, size",
}


def check_signature(function: UserFunction, role: str, probe: Probe) -> None:
    """Raise ValueError if the function does not take the arguments of a probe."""
    signature = _signature(function)
    if signature is None or _takes(signature, probe):
        return
    with running([function]):
        if not isinstance(probes.error(function.callable, probe), TypeError):
            return  # it has declared a signature that is not its own
    names = ", ".join(signature.parameters)
    fix = "Give it these arguments"
    meant_for_role = set(signature.parameters) & set(_ARGUMENTS.get(role, "x").split(", "))
    if not function.source.call and not meant_for_role:
        fix += f". If it makes the {role}, {_call_it(function)}"
    raise ValueError(
        f"it takes ({names}), but a {role} is called as f({_ARGUMENTS.get(role, 'x')}). {fix}"
    )


def check_not_factory(function: UserFunction, role: str, probe: Probe) -> None:
    """Raise ValueError if the function returns another one on a probe."""
    with running([function]):
        if not function.source.call and probes.returns_function(function.callable, probe):
            raise ValueError(f"it returns a function. If that is the {role}, {_call_it(function)}")


def _signature(function: UserFunction) -> inspect.Signature | None:
    plain = getattr(function.callable, "py_func", function.callable)  # Numba's original
    try:
        return inspect.signature(plain, follow_wrapped=False)
    except (TypeError, ValueError):  # compiled code may have none
        return None


def _takes(signature: inspect.Signature, probe: Probe) -> bool:
    try:
        signature.bind(*probe)
    except TypeError:
        return False
    return True


def _call_it(function: UserFunction) -> str:
    if not function.source.file:
        return "call it, and pass what it returns"
    signature = _signature(function)
    names = ", ".join(signature.parameters) if signature else "..."
    return f'give its arguments in the config, as in "{function}({names})"'
