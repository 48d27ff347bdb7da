"""Finds the places where a model's rates jump, bend or peak, at which the integrator stops."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import casadi as ca

_COMPARISONS = {ca.OP_LT, ca.OP_LE, ca.OP_EQ, ca.OP_NE}
_STAIRS = {ca.OP_FLOOR, ca.OP_CEIL}
_LIMITS = {ca.OP_FMIN, ca.OP_FMAX}
# Smooth pulses are made of these, and each has its peak or its edge where its argument is zero.
_CENTRED = {ca.OP_SQ, ca.OP_POW, ca.OP_CONSTPOW, ca.OP_EXP, ca.OP_TANH, ca.OP_ATAN, ca.OP_COSH}
_FIRST_PEAK = {ca.OP_COS: 0.0, ca.OP_SIN: 0.5}
"""In half periods."""
_WATCHED = {*_COMPARISONS, *_STAIRS, *_LIMITS, *_CENTRED, *_FIRST_PEAK, ca.OP_SIGN, ca.OP_FABS}


@dataclass(frozen=True)
class Switch:
    """A `mode` that is constant until its `indicator` passes a level, which is `distance` away."""

    mode: Any
    indicator: Any
    distance: Any
    jumps: bool
    """Whether the rates may be discontinuous there."""
    smooth: bool = False
    """Whether they only peak or turn there, with no jump or kink."""


def find_switches(rates: Any, moving: Any) -> list[Switch]:
    """Returns the switches in `rates` that depend on the symbols `moving`, with the jumps first."""
    function = ca.Function("rates", ca.symvar(rates), [rates], {"cse": True})
    nodes = function.instructions_sx()
    found = [
        switch
        for k in range(function.n_instructions())
        if function.instruction_id(k) in _WATCHED
        for switch in _switches_of(nodes[k])
    ]
    if not found:
        return []
    moves = ca.which_depends(ca.vertcat(*(switch.indicator for switch in found)), moving, 1, True)
    return sorted((s for s, m in zip(found, moves, strict=True) if m), key=lambda s: not s.jumps)


def margins(switches: Sequence[Switch], moving: Any, speeds: Any, scales: Any) -> list[Any]:
    """Returns each switch's distance, its indicator's rate, and its indicator's scale.

    Args:
        switches: The switches.
        moving: The symbols of the states and the time.
        speeds: Their rates.
        scales: The sizes to which their errors are relative.
    """
    if not switches:
        return []
    gradients = ca.jacobian(ca.vertcat(*(switch.indicator for switch in switches)), moving)
    slopes, sizes = gradients @ speeds, ca.fabs(gradients) @ scales
    return [value for i, s in enumerate(switches) for value in (s.distance, slopes[i], sizes[i])]


def _switches_of(node: Any) -> Iterator[Switch]:
    operation, argument = node.op(), node.dep(0)
    if operation in _COMPARISONS:
        yield _at_zero(node, argument - node.dep(1), jumps=True)
    elif operation == ca.OP_SIGN:
        yield _at_zero(node, argument, jumps=True)
    elif operation in _STAIRS:
        yield _at_integers(node, argument, jumps=True)
    elif operation in _LIMITS:
        yield _at_zero(argument > node.dep(1), argument - node.dep(1), jumps=False)
    elif operation in _FIRST_PEAK:
        peaks = argument / math.pi - _FIRST_PEAK[operation]
        yield replace(_at_integers(ca.floor(peaks), peaks, jumps=False), smooth=True)
    else:
        yield replace(_at_zero(argument > 0, argument, jumps=False), smooth=operation in _CENTRED)


def _at_zero(mode: Any, indicator: Any, jumps: bool) -> Switch:
    return Switch(mode, indicator, ca.fabs(indicator), jumps)


def _at_integers(mode: Any, indicator: Any, jumps: bool) -> Switch:
    return Switch(mode, indicator, ca.fabs(indicator - ca.floor(indicator + 0.5)), jumps)
