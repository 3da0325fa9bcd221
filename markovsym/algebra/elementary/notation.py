"""Reading functions of time from trees, and writing them as a lecturer would."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from math import inf, prod

from ...notation import build
from ...notation.printer import plain
from ...notation.tree import ONE, PI, Add, Call, Div, Expr, Mul, Neg, Num, Pow, Sym, T
from ...notation.walk import nodes, size
from ..calculus import coefficients
from ..factoring import Factor
from ..rational import Rational, Ring
from ..reading import ring_for
from ..signs import rough_size
from ..writing import write, write_sum
from .functions import (
    PLAIN,
    Applied,
    Base,
    Function,
    Opaque,
    Shape,
    applied,
    exp,
    lift,
    single,
    time,
    total,
    upper_gamma,
    varies,
)

_APPLIED = ("log", "sin", "cos", "atan", "gamma", "erf", "erfc", "erfi")
_NO_TRANSFORM = Sym("_none")  # so that s is an ordinary positive symbol
_MOST_FORMS = 16
_LARGEST_BASE = 40  # bits


def ring_of_time(expressions: Iterable[Expr], probabilities: Collection[str] = ()) -> Ring:
    leaves = [node for expr in expressions for node in nodes(expr) if isinstance(node, Sym | Num)]
    return ring_for([*leaves, T, PI], probabilities, _NO_TRANSFORM)


def read_function(ring: Ring, expr: Expr) -> Function:
    """Raises ZeroDivisionError where a denominator is identically zero."""

    def read(part: Expr) -> Function:
        return read_function(ring, part)

    match expr:
        case Num(value):
            return lift(ring.number(value))
        case Neg(operand):
            return -read(operand)
        case Add(terms):
            return total(ring, map(read, terms))
        case Mul(factors):
            return prod(map(read, factors), start=lift(ring.one))
        case Div(top, bottom):
            return read(top) * _raised(ring, bottom, -ring.one)
        case Pow(base, exponent):
            power = read(exponent)
            if power.rational is None or power.varies:
                return exp(power * applied("log", read(base)))
            return _raised(ring, base, power.rational)
        case Call("exp", (argument,)):
            return exp(read(argument))
        case Call("sqrt", (argument,)):
            return read(argument) ** (ring.one / 2)
        case Call("sinh" | "cosh" as name, (argument,)):
            return (exp(read(argument)) + exp(-read(argument)) * (1 if name == "cosh" else -1)) / 2
        case Call("factorial", (argument,)):
            return applied("gamma", read(argument) + 1)
        case Call(name, (argument,)) if name in _APPLIED:
            return applied(name, read(argument))
        case Call("uppergamma", (order, lower)):
            if (constant := read(order).rational) is not None and not varies(constant):
                return upper_gamma(constant, read(lower))
    if expr in ring.index:
        return lift(ring.generator(ring.index[expr]))
    return single(ring, Opaque(expr))


def _raised(ring: Ring, base: Expr, exponent: Rational) -> Function:
    """A sum that ends up below the line is not multiplied out on the way."""
    if exponent == -1 and isinstance(base, Mul):
        return prod((_raised(ring, part, exponent) for part in base.factors), start=lift(ring.one))
    if exponent == -1 and isinstance(base, Pow):
        return read_function(ring, Pow(base.base, Neg(base.exponent)))
    return read_function(ring, base) ** exponent


def monomials(value: Rational) -> dict[int, Rational] | None:
    """The coefficient of each power of t, unless more than a power of t is below the line."""
    ring, index = value.ring, value.ring.index[T]
    lowest = value.factors.get(next(iter(time(ring).factors)), 0)
    common, (poly, _) = ring.cleared([value / time(ring) ** lowest, ring.one])
    if varies(common):
        return None
    parts = enumerate(coefficients(poly, index), start=lowest)
    return {power: ring.polynomial(part) * common for power, part in parts if part}


def _rising(parts: Mapping[int, Rational]) -> list[Expr]:
    return [_product(value * time(value.ring) ** power) for power, value in parts.items()]


def _bracket(ring: Ring, factor: Factor, divisor: int) -> tuple[Rational, Expr]:
    """A polynomial in t as a constant times a bracket: 1 + 0.01t, t - 100.

    It opens with 1 where that takes up the `divisor` in front of it.
    """
    parts = monomials(ring.one.only(factor))
    assert parts is not None
    first, last = parts[min(parts)], parts[max(parts)]
    scale = ring.number(1 if rough_size(last) > 0 else -1)
    if ring.decimals and first.constant is not None and last.constant is not None:
        scale = first if first.constant * last.constant > 0 else last
    elif (first.constant or 0) > 1 and divisor % first.coefficient.p == 0:
        scale = first
    return scale, write_sum(_rising({power: value / scale for power, value in parts.items()}))


def _apart(value: Rational) -> list[Rational]:
    """The terms of the numerator, each over the whole denominator."""
    ring = value.ring
    common, (poly, _) = ring.cleared([value, ring.one])
    return [ring.polynomial(ring.context.from_dict({k: c})) * common for k, c in poly.terms()]


def _is_offset(ring: Ring, factor: Factor) -> bool:
    """Such as a - 1 for an exponent a, which is written that way round."""
    terms = list(factor.poly.terms())
    other = any(factor.degrees[index] for index in (*ring.probabilities, ring.index[PI]))
    return len(terms) == 2 and not any(terms[1][0]) and terms[1][1] < 0 and not other


def _product(value: Rational, above: Iterable[Expr] = (), below: Iterable[Expr] = ()) -> Expr:
    ring, brackets = value.ring, (list(above), list(below))
    for factor, power in reversed(value.factors.items()):
        if len(factor.poly) > 1 and factor.degrees[ring.index[T]]:
            scale, bracket = _bracket(ring, factor, int(value.coefficient.q) if power == 1 else 1)
            value *= (scale / value.only(factor)) ** power
            brackets[power < 0].insert(0, build.power(bracket, abs(power)))
        elif _is_offset(ring, factor):
            bracket = build.add(*(write(part) for part in _apart(value.only(factor))))
            value /= value.only(factor, power)
            brackets[power < 0].insert(0, build.power(bracket, abs(power)))
    return _fraction(write(value), *brackets)


def _fraction(coefficient: Expr, above: list[Expr], below: list[Expr]) -> Expr:
    if not below and (not above or any(isinstance(n, Div) for e in above for n in nodes(e))):
        return _beside(coefficient, *above)
    return build.over(build.times(coefficient, *above), *below)


def _beside(coefficient: Expr, *factors: Expr) -> Expr:
    """(β/η)(t/η)^β, with no fraction inside a fraction."""
    return build.mul(coefficient, *factors) if factors else coefficient


def _rational_terms(value: Rational) -> list[Expr]:
    """Term by term, unless the factored form is the shorter."""
    factored, parts = _product(value), monomials(value)
    if parts and size(build.add(*_rising(parts))) <= size(factored) and len(parts) > 1:
        return _rising(parts)
    if not varies(value) and all(len(factor.poly) == 1 for factor in value.denominator.factors):
        apart = [write(part) for part in _apart(value)]
        return apart if size(build.add(*apart)) < size(factored) else [factored]
    return [factored]


def _written_base(base: Base) -> Expr:
    if isinstance(base, Rational):
        scale = base.coefficient
        if scale.p == 1 and base == time(base.ring) * base.ring.number(scale):
            return build.div(T, build.number(int(scale.q)))
        return write_function(lift(base))
    if isinstance(base, Applied):
        if base.name == "gamma" and (argument := base.argument.rational) is not None:
            return Call(base.name, (write_exponent(argument),))
        order = () if base.order is None else (write_exponent(base.order),)
        return Call(base.name, (*order, write_argument(base.argument)))
    return base.expr if isinstance(base, Opaque) else write_function(base)


def write_argument(function: Function) -> Expr:
    """Over one line where that is shorter: (ln t - μ)/(σ√2)."""
    forms = [write_function(function)]
    if len(function.terms) == 2 and not any(shape.exponent for shape in function.terms):
        for shape, coefficient in function.terms.items():
            roots: Mapping[Base, Rational] = {
                b: k for b, k in shape.powers.items() if isinstance(b, Rational)
            }
            scale = Function(function.ring, [(Shape(roots), coefficient)])
            if not scale.varies:
                rest = write_function(function / scale)
                forms += [
                    build.times(write_function(scale), rest),
                    build.div(rest, write_function(scale**-1)),
                ]
    return min(forms, key=size)


def write_exponent(power: Rational) -> Expr:
    """1 + 1/β, and 2.5 where the model has decimals."""
    if any(len(factor.poly) > 1 for factor in power.denominator.factors):
        return write(power)
    apart = _apart(power)
    return write_sum([write(part) for part in apart]) if len(apart) < 3 else write(power)


def _multiplicity(value: Rational, base: Rational) -> int:
    """How often the base goes into the value, or minus how often into its denominator."""
    if base.factors:
        factor = max(base.factors, key=lambda f: f.degrees[base.ring.index[T]])
        return int(Fraction(value.factors.get(factor, 0), base.factors[factor]))
    prime, times = base.coefficient.p, 0
    for whole, side in ((value.coefficient.p, 1), (value.coefficient.q, -1)):
        while abs(prime) > 1 and whole % prime == 0:
            whole, times = whole // prime, times + side
    return times


def _grouped(powers: Mapping[Base, Rational]) -> list[tuple[Base, Rational]]:
    """Powers with one exponent share their brackets: (t/η)^β, √(π/a), 1000^β."""
    groups: list[tuple[Base, Rational]] = []
    for base, power in powers.items():
        if isinstance(base, Rational) and base.constant is not None and power.constant is None:
            times = int(power.coefficient.p)
            if abs(times) * base.coefficient.height_bits() < _LARGEST_BASE:
                base, power = base**times, power / times
        for k, (other, shared) in enumerate(groups):
            alike = power in (shared, -shared)
            if alike and isinstance(base, Rational) and isinstance(other, Rational):
                groups[k] = other * base ** (1 if power == shared else -1), shared
                break
        else:
            groups.append((base, power))
    return groups


def _layout(coefficient: Rational, powers: Mapping[Base, Rational]) -> Expr:
    sides: tuple[list[Expr], list[Expr]] = ([], [])
    for base, power in sorted(_grouped(powers), key=_order):
        below = isinstance(build.terms_of(write_exponent(power))[0], Neg)
        power, written = -power if below else power, _written_base(base)
        if isinstance(base, Rational):
            quotient = build.times(written)
            if isinstance(quotient, Div) and (below or quotient.top == ONE):
                written, below = _written_base(base**-1), not below
        raised = (
            build.call("sqrt", written)
            if power * 2 == 1
            else build.power(written, write_exponent(power))
        )
        sides[below].append(raised)
    return _product(coefficient, *sides)


def _order(item: tuple[Base, Rational]) -> tuple[bool, bool, bool, str]:
    base = item[0]
    late = isinstance(base, Opaque), varies(base), not isinstance(base, Rational)
    return *late, plain(_written_base(base))


def _one_lower(
    gamma: Applied, coefficient: Rational, powers: Mapping[Base, Rational]
) -> tuple[Rational, Mapping[Base, Rational]]:
    """Γ(k + 1)/k as Γ(k), for a symbol k."""
    k, power = (gamma.argument - 1).rational, powers[gamma].constant
    if (
        k is None
        or not isinstance(write(k), Sym)
        or _multiplicity(coefficient, k) != -(power or inf)
    ):
        return coefficient, powers
    lowered = {(Applied("gamma", lift(k)) if b == gamma else b): p for b, p in powers.items()}
    return coefficient * k ** int(power or 0), lowered


def _algebraic(coefficient: Rational, powers: Mapping[Base, Rational]) -> Expr:
    """Whole powers go back under a base with t, and under a constant one where that is shorter.

    A surd such as 10√2 stays as it is.
    """
    forms = [(coefficient, powers)]
    for base in sorted(powers, key=lambda base: not varies(base)):
        if isinstance(base, Applied) and base.name == "gamma":
            forms = [_one_lower(base, *form) for form in forms]
        if isinstance(base, Rational):
            surd = None not in (base.constant, powers[base].constant)
            moved: list[tuple[Rational, Mapping[Base, Rational]]] = [
                (value / base**times, {**rest, base: rest[base] + times})
                for value, rest in forms
                if (times := _multiplicity(value, base)) and (times == -1 or not surd)
            ]
            forms = (moved or forms) if varies(base) else (forms + moved)[:_MOST_FORMS]
    return min((_layout(*form) for form in forms), key=lambda form: len(plain(form)))


def _written_term(shape: Shape, coefficient: Rational) -> list[Expr]:
    if shape == PLAIN:
        return _rational_terms(coefficient)
    last = [base for base, k in shape.powers.items() if isinstance(base, Opaque) and k == 1]
    front = _algebraic(coefficient, {b: k for b, k in shape.powers.items() if b not in last})
    exponential = [build.exp(_exponent(shape.exponent))] if shape.exponent else []
    return [_beside(front, *exponential, *map(_written_base, last))]


def _exponent(exponent: Function) -> Expr:
    """-(λt + (t/η)^β), with one minus in front."""
    written = write_function(exponent)
    if all(isinstance(part, Neg) for part in build.terms_of(written)):
        return build.neg(write_function(-exponent))
    return written


def _with_erf(function: Function) -> Function:
    """1 - erfc x becomes erf x, wherever that saves the term of the 1."""
    for shape, coefficient in function.terms.items():
        for base, power in shape.powers.items():
            if isinstance(base, Applied) and base.name == "erfc" and power == 1:
                rest = Shape({b: k for b, k in shape.powers.items() if b != base}, shape.exponent)
                if function.terms.get(rest) == -coefficient:
                    ring, front = function.ring, Function(function.ring, [(rest, coefficient)])
                    erf = single(ring, Applied("erf", base.argument))
                    return _with_erf(function + front * (-erf + 1 - single(ring, base)))
    return function


def write_function(function: Function) -> Expr:
    """A constant that all the terms share is taken out."""
    function = _with_erf(function)
    ordered = sorted(function.terms.items(), key=lambda item: item[0] != PLAIN)
    shared = ordered[0][1] if len(ordered) > 1 else function.ring.one
    if varies(shared) or any(value not in (shared, -shared) for _, value in ordered):
        shared = function.ring.one
    if isinstance(_product(shared), Neg):
        shared = -shared
    terms = [part for shape, value in ordered for part in _written_term(shape, value / shared)]
    return _beside(_product(shared), write_sum(terms))
