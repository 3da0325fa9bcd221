"""What the special functions mean, said where a solution first comes to them."""

from __future__ import annotations

from ...derivation.steps import Inline
from ...notation.build import call, div, exp, mul, neg, number, power, sub
from ...notation.tree import INFINITY, ONE, PI, ZERO, Call, Derivative, Expr, Integral, Sym
from ...notation.walk import nodes
from ..workspace import Workspace
from ..writing.labels import listed

SPECIAL_FUNCTIONS = ("erf", "erfc", "erfi", "uppergamma", "digamma")


def _meaning(name: str, x: Sym, u: Sym, order: Sym) -> Inline:
    if name == "uppergamma":
        integrand = mul(power(u, sub(order, ONE)), exp(neg(u)))
        return Inline(call(name, order, x), "=", Integral(integrand, u, x, INFINITY))
    if name == "digamma":
        return Inline(call(name, x), "=", Derivative(call("log", call("gamma", x)), x))
    square = power(u, 2)
    ends = (x, INFINITY) if name == "erfc" else (ZERO, x)
    area = Integral(exp(square if name == "erfi" else neg(square)), u, *ends)
    return Inline(call(name, x), "=", mul(div(number(2), call("sqrt", PI)), area))


def say_meanings(work: Workspace, expr: Expr) -> None:
    used = {node.function for node in nodes(expr) if isinstance(node, Call)}
    new = [name for name in SPECIAL_FUNCTIONS if name in used and work.page.first_time(name)]
    if new:
        x, u, order = (work.names.local(*letters) for letters in ("xy", "uvw", "zq"))
        work.page.say("Here {}.", listed(_meaning(name, x, u, order) for name in new))
