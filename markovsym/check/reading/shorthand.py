"""The short forms of handwriting, spelt out for the grammar. Most keep their length."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping

from ...errors import InputError
from ...model.chain import Chain
from ...model.units import converted, unit_named
from ...notation.build import div, mul
from ...notation.printer import plain
from ...notation.printing.plain import quoted
from ...notation.tree import ONE, Expr, Sym
from .rows import WrittenRow

_BOTH_ROOTS = re.compile(r"\b([a-z])_?\{?([0-9])\}?\s*,\s*(?:\1_?\{?)?([0-9])\}?(?=\s*=)")
_PLUS_MINUS = re.compile(r"±|\\pm(?![a-z])|\+/-")
_POWER_FIRST = re.compile(
    r"(?<=[^\W\d_])(\^(?:[0-9]|\{[0-9]+\}|\{?\([0-9n]+\)\}?))(_(?:\{[\w,]+\}|[0-9]+|[A-Z]{2}|\w))"
)
_SUM_OF_ALL = re.compile(
    r"(?:[∑Σ]|\\[sS](?:um|igma)|\bsum)\s*(?:_\s*\{?\s*[ijk]\s*\}?)?\s*(?:\bof\s*)?"
    r"(?:[Pπα]|\\pi|\\alpha)(?:_?\{?[ijk]\}?(?![\w}])|[ᵢⱼ]|(?![\w\[]))(\([tsn]\))?"
)
_SQUARE = re.compile(r"\[([^\[\],&\\]*)\]")
_GAP = re.compile(r"(?<=[^-+*/^;\s])\s(?=\s*(?:[^-+*/^;\s]|-\S))")
_ENTRIES = re.compile(r"(?:\s*-?[0-9][0-9./]*+){2,}\s*|(?:\s*[Pπα]\S*+){2,}\s*")
_RATIOS = re.compile(r"\s*([^\s:=]+(?: *: *[^\s:=]+)+) *= *([^\s:=]+(?: *: *[^\s:=]+)+)\s*")
_TENDS = re.compile(r"(?<=\([tn]\))\s*(?:→|-+>|\\to\b|\\rightarrow\b)(?=.*\bas\b)")
_TIMES = re.compile(r"(?<=[0-9)] )x(?= [\w(\\])")
_UNIT_STEP = re.compile(r"(?<![\w\\])[uH]\(t\)")
_TIME_IN_UNITS = re.compile(r"(?<=[\w\]}]\()([0-9.]+) *([a-z]+)(?=\))")
_MOMENT_OF_LIFE = re.compile(
    r"(?<![A-Za-z])(?:(E)|Var|var|V)\s*[(\[]\s*T\s*(\^\s*\{?2\}?|²)?\s*[)\]]"
)
_CHANCE = r"(?<![A-Za-z])(?:\\?Pr|P)\s*(?:[(\[{]|\\\{)\s*"
_CLOSED = r"\s*(?:[)\]}]|\\\})"
_OUTLIVES = re.compile(rf"{_CHANCE}T\s*(?:(>=?|≥|\\geq?)|<=?|≤|\\leq?)\s*([0-9.]+|t){_CLOSED}")
_IS_IN = r"X_?[{(]?([0-9]{1,6})[})]?\s*=\s*(\w+)"
_IN_STATE = re.compile(rf"{_CHANCE}{_IS_IN}(?:\s*(?:\||\\mid)\s*{_IS_IN})?{_CLOSED}")
_STARRED = re.compile(
    r"((?<![A-Za-z])s?(?:[Pπ]\u0303?(?:_?\{\w+\}|\w*)|[RAUf]))\*(?=\((?:[s0]\)|s=))"
)
_STEP_ABOVE = re.compile(r"(π|\\pi)\^(?:\{(\([\w+-]+\))\}|(\([\w+-]+\)))(?!_)")
_MOST_SUMMED = 300


def equations_in(row: WrittenRow) -> list[WrittenRow]:
    """Ratios, ± and `P(t) → a as t → ∞` as plain equations."""
    text = _TENDS.sub(lambda arrow: "=".rjust(len(arrow[0])), row.text[:2000]) + row.text[2000:]
    return _each_root(_without_ratios(WrittenRow(row.start, text)))


def in_full(side: str, chain: Chain, is_name: Callable[[str], bool]) -> str:
    def sum_of_all(match: re.Match[str]) -> str:
        if not 0 < len(chain.states) <= _MOST_SUMMED:
            return match[0]
        at = match[1] or ""
        return "(" + " + ".join(f"P[{quoted(state)}]{at}" for state in chain.states) + ")"

    def in_the_model_unit(match: re.Match[str]) -> str:
        unit = unit_named(match[2])
        if not unit or is_name(match[2]):
            return match[0]
        try:
            return f"{chain.clock}={match[1]}*({plain(scale_of({unit: 1}, chain))})"
        except InputError:
            return match[0]

    side = _STARRED.sub(r"\1^*", _without_random_variables(side, chain))
    if chain.discrete:
        side = _STEP_ABOVE.sub(lambda m: (m[1] + (m[2] or m[3])).ljust(len(m[0])), side)
    text = _SQUARE.sub(_with_entries_parted, _POWER_FIRST.sub(r"\2\1", side))
    text = text if is_name("x") else _TIMES.sub("×", text)
    text = _UNIT_STEP.sub(
        lambda step: step[0] if step[0][0] == "H" and is_name("H") else " (1)", text
    )
    return _SUM_OF_ALL.sub(sum_of_all, _TIME_IN_UNITS.sub(in_the_model_unit, text))


def _without_random_variables(side: str, chain: Chain) -> str:
    """E[T], P(T > 500) and P(X₂ = B | X₀ = A) as the quantities that they are."""

    def moment(match: re.Match[str]) -> str:
        if match[2] and not match[1]:
            return match[0]
        meant = "(variance+MTTF^2)" if match[2] else "MTTF" if match[1] else "Var"
        return meant.ljust(len(match[0]))

    def outlives(match: re.Match[str]) -> str:
        return (f"R({match[2]})" if match[1] else f"(1-R({match[2]}))").ljust(len(match[0]))

    def in_state(match: re.Match[str]) -> str:
        step, state, since, source = match.groups()
        if source and (chain.time_dependent or int(since) > int(step)):
            return match[0]
        meant = f"P[{state}]({step})"
        if source:
            meant = f"P_{{{source},{state}}}({int(step) - int(since)})"
        return meant.ljust(len(match[0]))

    if chain.down or chain.lifetime:
        side = _MOMENT_OF_LIFE.sub(moment, side)
        side = side if chain.discrete else _OUTLIVES.sub(outlives, side)
    return _IN_STATE.sub(in_state, side)


def scale_of(units: Mapping[str, int], chain: Chain) -> Expr:
    """The factor for a figure given in years where the model counts hours."""
    own = unit_named(chain.unit)
    if not units or set(units) == {own} or (own is None and sum(units.values()) != 0):
        return ONE
    above, below = (mul(*(Sym(u) for u, k in units.items() if k == sign)) for sign in (1, -1))
    return converted(div(above, below), units, own or "hour")


def _with_entries_parted(bracket: re.Match[str]) -> str:
    """`[1 0; 0 1]` and `[P1 P2]` have entries, where `[2 λ]` is a product."""
    if ";" in bracket[1] or (len(bracket[1]) < 400 and _ENTRIES.fullmatch(bracket[1])):
        before = bracket.string[: bracket.start()][-1:]
        if not (before.isalpha() and ";" not in bracket[1] and before in "PGfmTeb"):
            return f"[{_GAP.sub('&', bracket[1])}]"
    return bracket[0]


def _without_ratios(row: WrittenRow) -> WrittenRow:
    """`P1 : P2 = 3 : 1` as an equation between vectors."""
    ratio = _RATIOS.fullmatch(row.text) if len(row.text) < 400 else None
    if not ratio or ratio[1].count(":") != ratio[2].count(":"):
        return row
    left, right = (f"[{side.replace(':', ',')}]/({side.split(':')[0]})" for side in ratio.groups())
    return WrittenRow(row.start, f"{left} = {right}")


def _each_root(row: WrittenRow) -> list[WrittenRow]:
    """`s_{1,2} = a ± b` is two rows."""
    both = _BOTH_ROOTS.search(row.text)
    if not (both and _PLUS_MINUS.search(row.text)):
        return [row]

    def one(index: str, sign: str) -> WrittenRow:
        name = f"{both[1]}_{index}".rjust(len(both[0]))
        text = row.text[: both.start()] + name + row.text[both.end() :]
        return WrittenRow(row.start, _PLUS_MINUS.sub(lambda found: sign.ljust(len(found[0])), text))

    return [one(both[2], "+"), one(both[3], "-")]
