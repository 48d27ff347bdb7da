"""Tells whether a controller has put the name `finish` or `run_start` to a use of its own."""

import dis
import inspect
from collections.abc import Iterator
from itertools import pairwise
from types import CodeType, FunctionType

from cosim.controller import Controller


def takes_run_start(controller: Controller) -> bool:
    """Returns whether `run_start` is free: the controller neither defines nor assigns it."""
    is_inherited = inspect.getattr_static(controller, "run_start") is vars(Controller)["run_start"]
    return is_inherited and "STORE_ATTR" not in _uses(controller, "run_start")


def has_finish_hook(controller: Controller) -> bool:
    """Returns whether `finish` is a method that the controller does not call itself."""
    method = inspect.getattr_static(controller, "finish")
    is_method = isinstance(method, FunctionType | staticmethod | classmethod)
    return is_method and "finish" not in vars(controller) and not _uses(controller, "finish")


def _uses(controller: Controller, attribute: str) -> set[str]:
    """Returns the operations that the controller's other methods apply to `self.<attribute>`."""
    methods = [
        inspect.unwrap(member).__code__
        for kind in type(controller).__mro__
        for name, member in vars(kind).items()
        if inspect.isfunction(member) and name != attribute
        if inspect.isfunction(inspect.unwrap(member))
    ]
    return {
        access.opname
        for method in methods
        for code in _with_inner_functions(method)
        if attribute in code.co_names
        for owner, access in pairwise(dis.get_instructions(code))
        if access.argval == attribute and access.opname.endswith(("_ATTR", "_METHOD"))
        if owner.argrepr.rpartition(" ")[2] == "self"  # one instruction may load two names
    }


def _with_inner_functions(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner_functions(constant)
