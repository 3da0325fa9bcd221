"""Asking sympy for an integral: with a bound on its work, and without taking its word."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from inspect import CO_GENERATOR
from itertools import count, islice
from random import Random
from types import FrameType
from typing import Any, NamedTuple

from flint import acb, ctx, fmpq

from ..errors import MarkovsymError
from ..notation.symbolic import from_sympy, to_sympy
from ..notation.tree import Call, Expr, Integral, T
from ..notation.walk import free_names, nodes, substitute
from .balls import evaluate
from .balls_arithmetic import Value
from .precision import working_precision

# A second or two. Unlike a time, a count of calls does not depend on the speed of the machine.
_MOST_CALLS = 1_200_000
_SHORT = 12  # the largest numerator or denominator that sympy is shown
_POINTS, _DRAWS = 4, 60
_TIMES = (fmpq(7, 10), fmpq(43, 3), fmpq(3001, 3), fmpq(700001, 7))


class Closed(NamedTuple):
    """A formula that holds where the expressions of `positive` are so."""

    expr: Expr
    positive: tuple[Expr, ...] = ()


class _Exhausted(BaseException):
    """Not an Exception, which sympy would catch."""


def bounded(work: Callable[[], Any], most_calls: int = _MOST_CALLS) -> Any:
    """The result, or None if sympy fails or goes on for too long. It needs no signal or process."""
    import mpmath
    import sympy as sp

    calls, tracer = 0, sys.gettrace()

    def on_call(frame: FrameType, event: str, argument: object) -> None:
        nonlocal calls
        calls += 1
        # A generator that is being discarded would swallow the exception.
        if calls > most_calls and not frame.f_code.co_flags & CO_GENERATOR:
            raise _Exhausted

    # sympy changes these settings as it works. Neither a stop nor a thread may leave them so.
    with working_precision(ctx.prec), mpmath.workprec(mpmath.mp.prec), sp.evaluate(True):
        try:
            sys.settrace(on_call)
            return work()
        except (_Exhausted, Exception):  # it gives up in many ways
            return None
        finally:
            sys.settrace(tracer)


@cache
def _fill_tables() -> None:
    """sympy fills its table of integrals on first use. A stop would leave it half full for good."""
    import sympy as sp

    bounded(lambda: sp.integrate(sp.exp(-(t := sp.Dummy())), t, meijerg=True), sys.maxsize)


def _in_sympy(expr: Expr) -> tuple[Any, dict[Any, Any]]:
    """With a symbol for each long number, and what these stand for.

    sympy takes exp(p/q) for a polynomial of degree p, and would fill the memory in a single call.
    """
    import sympy as sp

    _fill_tables()
    whole = to_sympy(expr, {name: sp.Symbol(name, positive=True) for name in free_names(expr)})
    long = sorted({abs(x) for x in whole.atoms(sp.Rational) if max(abs(x.p), x.q) > _SHORT})
    unused = (name for k in count() if (name := f"c_{k}") not in free_names(expr))
    numbers = {sp.Symbol(name, positive=True): x for x, name in zip(long, unused, strict=False)}
    symbols = {sign * x: sign * symbol for symbol, x in numbers.items() for sign in (1, -1)}
    return whole.xreplace(symbols), numbers


def _readable(result: Any, numbers: dict[Any, Any]) -> Closed | None:
    """In the functions that we print. Of several cases the first is taken, with its condition."""
    import sympy as sp

    positive = []
    result = sp.piecewise_fold(result)
    if isinstance(result, sp.Piecewise):
        cases = ((value, when.xreplace(numbers)) for value, when in result.args)
        result, condition = next(case for case in cases if case[1] is not sp.false)
        for relation in sp.And.make_args(condition):
            if relation.is_Relational and relation.rel_op != "!=":  # divisors are stated later
                positive.append(sp.factor(relation.gts - relation.lts))
    result = sp.powsimp(sp.expand_power_base(sp.gammasimp(result)))
    for kind, same in (
        (sp.lowergamma, lambda a, x: sp.gamma(a) - sp.uppergamma(a, x)),
        (sp.Ei, lambda x: -sp.expint(1, -x)),
        (sp.asinh, lambda x: sp.log(x + sp.sqrt(x**2 + 1))),
        (sp.tan, lambda x: sp.sin(x) / sp.cos(x)),
        (sp.tanh, lambda x: sp.sinh(x) / sp.cosh(x)),
    ):
        result = result.replace(kind, same)
    if result.has(sp.Integral, sp.I, sp.oo, -sp.oo):
        return None
    values = {symbol.name: from_sympy(x) for symbol, x in numbers.items()}
    return Closed(substitute(from_sympy(result), values), tuple(map(from_sympy, positive)))


@lru_cache(maxsize=256)
def antiderivative(integrand: Expr) -> Closed | None:
    """With respect to t. It is yet to be tested between the ends at which it is used."""
    import sympy as sp
    from sympy.integrals.manualintegrate import manualintegrate

    (function, numbers), t = _in_sympy(integrand), sp.Symbol(T.name, positive=True)
    methods = (
        [sp.integrate] if function.is_rational_function(t) else [manualintegrate, sp.integrate]
    )
    answers = (
        bounded(lambda method=method: _readable(method(function, t), numbers))  # type: ignore[misc]
        for method in methods
    )
    return next(filter(None, answers), None)


@lru_cache(maxsize=256)
def definite(integral: Integral) -> Closed | None:
    """It is yet to be tested."""
    standing, numbers = _in_sympy(integral)
    return bounded(lambda: _readable(standing.doit(), numbers))


def _points(names: Sequence[str], positive: Sequence[Expr]) -> Iterator[dict[str, Value]]:
    random = Random(0)
    for _ in range(_DRAWS):
        point = {name: fmpq(int(97 * 3 ** random.uniform(-1.2, 1.4)), 97) for name in names}
        if all(acb(evaluate(expr, point)).real > 0.05 for expr in positive):
            yield point


def is_confirmed(integral: Integral, closed: Closed, since: Expr) -> bool:
    """By certified quadrature, at random parameters and at times from early to late."""
    names = free_names(integral) | free_names(since)
    # A sine is dear to follow for long.
    waves = any(isinstance(n, Call) and n.function in ("sin", "cos") for n in nodes(integral))
    try:
        points = list(islice(_points(sorted(names), closed.positive), _POINTS if names else 1))
        for k, point in enumerate(points):
            point[T.name] = evaluate(since, point) + _TIMES[k % 2 if waves else k]
            true = evaluate(integral, point, standard="certified")
            claimed = acb(evaluate(closed.expr, point, 1024))
            if not (claimed.rel_accuracy_bits() > 50 and claimed.overlaps(acb(true))):
                return False
    except MarkovsymError:
        return False
    return bool(points)
