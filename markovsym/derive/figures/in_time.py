"""Plots against time: state probabilities and their limits, R beside A, density and hazard."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...derivation.figures import Plot, Samples
from ...model.chain import Chain
from ...model.selectors import states_of
from ...model.structure import Structure
from ...notation.build import of_states, sub
from ...notation.tree import ONE, Condition, Expr, Quantity, States, Sym
from ...notation.walk import free_names, quantities_in, rewrite
from .diagrams import with_numbers
from .sampling import Sampler, in_words, missing_values, scaled, time_label, value_label
from .scales import (
    Scales,
    number_at,
    rounded_up,
    sampling_times,
    scales_of,
    searched_scales,
)

MOST_CURVES = 8
_MOST_STATES = 24  # in a solution, where nobody asked to wait for a plot
_RARELY_DOWN = 0.01


def time_plots(chain: Chain, asked: Sequence[Quantity]) -> Iterator[Plot]:
    if not (chain.lifetime or 1 < len(chain.states) <= _MOST_STATES) or missing_values(chain):
        return
    asked = [quantity for quantity in asked if not quantity.transform]
    names = {quantity.name for quantity in asked}
    times = [q.at for q in asked if q.at is not None and not missing_values(chain, [q.at])]
    moments = [at for at in times if chain.clock not in free_names(at)]
    if curves := _asked_states(chain, asked):
        yield probabilities_plot(chain, curves, moments)
    until_failure = any(q.measure.about == "first failure" for q in asked)
    availability = any(q.measure.share_of or q.measure.mean_of for q in asked)
    if (until_failure or availability) and can_fail(chain):
        yield reliability_plot(chain, until_failure, moments)
        for name in sorted(names & {"density", "hazard"}):
            yield time_plot(chain, [Quantity(name, at=Sym(chain.clock))], moments)


def can_fail(chain: Chain) -> bool:
    return bool(chain.lifetime or (chain.down and not chain.down.issuperset(chain.start)))


def _asked_states(chain: Chain, asked: Sequence[Quantity]) -> list[Expr]:
    selectors = [q.of for q in asked if q.name == "P" and isinstance(q.of, States | Condition)]
    groups = list(dict.fromkeys(states_of(chain, of) for of in selectors if chain.states))
    if groups and len(chain.states) <= MOST_CURVES:
        groups = [(state,) for state in chain.states]
    fits = len(groups) <= MOST_CURVES
    return [of_states("P", group, Sym(chain.clock)) for group in groups if group and fits]


def _ends(chain: Chain) -> set[str]:
    """The states with a long-run probability above 0, at the chain's values."""
    valued = with_numbers(chain)
    structure = Structure(valued.states, valued.rates, valued.start)
    return set(structure.reachable).difference(structure.transient)


def probabilities_plot(chain: Chain, exprs: Sequence[Expr], moments: Sequence[Expr] = ()) -> Plot:
    caption = (
        "The state probabilities against the step."
        if chain.discrete
        else "The state probabilities against time."
    )
    # A limit of 0 or 1 lies on the frame, and gets no line.
    ends = set() if chain.time_dependent else _ends(chain)
    drawn = (e.of for e in exprs if isinstance(e, Quantity))
    if any(
        0 < len(ends.intersection(of.names)) < len(ends) for of in drawn if isinstance(of, States)
    ):
        caption += " Thin lines mark their long-run values."
    return replace(time_plot(chain, exprs, moments), caption=caption)


def reliability_plot(chain: Chain, until_failure: bool, moments: Sequence[Expr] = ()) -> Plot:
    """R beside A, over the life of the system or else over the time that A takes to settle."""
    clock = Sym(chain.clock)
    reliability, availability = Quantity("R", at=clock), Quantity("A", at=clock)
    if not chain.has_repair:
        plot = time_plot(chain, [reliability], moments)
        unending = chain.states and not chain.down.issuperset(_ends(chain))
        area = "" if chain.discrete or unending else " The area under it is the MTTF."
        return replace(plot, caption=f"The reliability.{area}")
    both = time_plot(chain, [reliability, availability], moments)

    def sample() -> Samples:
        if until_failure or chain.time_dependent:
            return both.samples
        if not 0 < Sampler(chain).value(Quantity("U")) < _RARELY_DOWN:
            return both.samples
        # Both would lie along the line at 1, so their distances from it are drawn.
        shortfalls = [sub(ONE, reliability), sub(ONE, availability)]
        return _sampled(chain, shortfalls, _scales(chain, [availability], moments), None, None)

    caption = "Reliability counts only the first failure, while availability allows for repair."
    return replace(both, sample=sample, caption=caption)


def time_plot(
    chain: Chain,
    exprs: Sequence[Expr],
    moments: Sequence[Expr] = (),
    span: tuple[float | None, float | None] = (None, None),
    log: tuple[bool | None, bool | None] = (None, None),
) -> Plot:
    """Any expressions in the clock. The range takes in `moments` that are not far outside it."""

    def sample() -> Samples:
        scales = _scales(chain, exprs, moments)
        if span[1] is not None:
            scales = replace(scales, horizon=span[1])
        elif span[0] is not None:
            scales = replace(scales, horizon=max(scales.horizon, rounded_up(2 * span[0] or 1e-99)))
        return _sampled(chain, exprs, scales, *log, since=span[0])

    names = {expr.name for expr in exprs if isinstance(expr, Quantity)}
    subject = {"density": "The density of the time to failure", "hazard": "The hazard rate"}
    caption = subject.get(names.pop() if len(names) == 1 else "", in_words(exprs))
    caption += " against the step." if chain.discrete else " against time."
    return Plot(time_label(chain), value_label(chain, exprs), sample, caption, chain.discrete)


def _scales(chain: Chain, exprs: Sequence[Expr], moments: Sequence[Expr]) -> Scales:
    if chain.lifetime or chain.time_dependent or not chain.states:
        sampler, clock = Sampler(chain), Sym(chain.clock)
        lasting: Expr = Quantity("R", at=clock)
        if not can_fail(chain):
            lasting = of_states("P", next(iter(chain.start)), clock)
        scales = searched_scales(lambda time: sampler.value(lasting, time), chain.discrete)
    else:
        kinds = {q.measure.about == "first failure" for e in exprs for q in quantities_in(e)}
        each = [scales_of(chain, stopped) for stopped in sorted(kinds) or [False]]
        scales = Scales(
            min(one.fastest for one in each),
            max(one.horizon for one in each),
            any(one.periodic for one in each),
        )
    wanted = [float(number_at(chain, moment)) for moment in moments]
    later = [time for time in wanted if scales.horizon < time <= 4 * scales.horizon]
    return replace(scales, horizon=rounded_up(max(later))) if later else scales


def _sampled(
    chain: Chain,
    exprs: Sequence[Expr],
    scales: Scales,
    log_x: bool | None,
    log_y: bool | None,
    since: float | None = None,
) -> Samples:
    if log_x is None:
        # R falls on the slowest scale alone; only state probabilities show the faster ones.
        states_only = all(isinstance(expr, Quantity) and expr.name == "P" for expr in exprs)
        log_x = states_only and scales.is_stiff and not scales.periodic and since != 0
    sampler, times = Sampler(chain), sampling_times(scales, chain.discrete, log_x, since)
    if chain.lifetime and (start := float(number_at(chain, chain.lifetime.since))) > times[0]:
        # The curves have a corner or a jump where failures begin.
        times = sorted({*times, *(t for t in (start * 0.9999, start * 1.0001) if t < times[-1])})
    curves = []
    for expr in exprs:
        limit = math.nan
        if _has_limit(expr, chain):
            limit = sampler.value(_in_the_limit(expr))
        curve = sampler.curve(expr, expr, times)
        curves.append(replace(curve, limit=limit if 0 < limit < 1 else None))
    return scaled(curves, log_x, log_y, by_peak=True)


def _has_limit(expr: Expr, chain: Chain) -> bool:
    settles = all(q.name in ("P", "A") and q.at == Sym(chain.clock) for q in quantities_in(expr))
    return settles and not chain.time_dependent and not free_names(_in_the_limit(expr))


def _in_the_limit(expr: Expr) -> Expr:
    return rewrite(
        expr, lambda node: replace(node, at=None) if isinstance(node, Quantity) else None
    )
