"""From the text of a work file to statements: chains of expression trees, each with its line."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise, product
from typing import Any

from ...derivation.steps import Equation
from ...errors import InputError, MarkovsymError, Place
from ...model.chain import Chain
from ...notation.handwriting import HandScanner
from ...notation.parse import parse_scanned
from ...notation.quantities import TAKES_TIME
from ...notation.source import Source
from ...notation.spelling import read_name
from ...notation.tree import Apply, Derivative, Expr, Label, Mul, Num, Quantity, Sym
from ...notation.walk import free_names, nodes
from .clauses import Clause, Side, clauses_of, trim_lead, trim_trail
from .own_names import names_the_system, own_names, with_index, with_letters
from .rows import has_relation, is_wordy, rows_of
from .shorthand import equations_in, in_full, scale_of
from .vocabulary import Choice, Vocabulary

_REMEMBERED = 1000
_AMBIGUITIES = 4  # in one line, beyond which not every combination is tried
_LONG_RUN = re.compile(
    r"\b[tn]\s*(?:→|->|\\to|\\rightarrow)\s*(?:∞|oo|inf|\\infty)|(?i:steady|long.run|equilibrium)"
)


@dataclass(frozen=True)
class Reading:
    sides: tuple[Expr, ...]
    choices: tuple[Choice, ...] = ()


_UNREAD = Reading(())


@dataclass
class Statement:
    line: int
    text: str  # as the student wrote it
    clause: Clause
    reading: Reading = _UNREAD  # the likeliest
    error: MarkovsymError | None = None
    continues: bool = False  # its first side is that of the statement before
    in_prose: bool = False  # dropped, rather than unread, if it cannot be judged
    long_run: bool = False  # its line says t → ∞
    is_continued: bool = False
    scales: list[Expr] = field(default_factory=list)  # they bring each side into the model's unit
    head: Expr | None = None  # the first side, if only a later one could not be read

    @property
    def sets_index(self) -> bool:
        """Whether it is like i = 1, which picks a case and may be followed by i = 2."""
        match self.reading.sides:
            case Sym("i" | "j" | "k"), Num(text=None):
                return not self.continues
        return False

    @property
    def takes_a_probability_as_one(self) -> bool:
        match self.reading.sides:
            case Quantity("P", _, None), Num(1):
                return self.clause.states_a_case and not self.clause.conditional
        return False

    def shown(self, reading: Reading) -> Equation:
        """The line as it was read."""
        written = self.clause.sides[self.continues :]
        sides = [
            Mul((side, Label(f"\xa0{each.unit_text}"))) if each.unit_text else side
            for side, each in zip(reading.sides, written, strict=True)
        ]
        head = sides[0]
        if isinstance(head, Quantity) and not head.of and names_the_system(written[0].text):
            name = f"{head.name}_s"  # or R_s = 3R² − 2R³ would be shown with R on both sides
            sides[0] = Apply(name, head.at) if head.at else Sym(name)
        signs: Any = tuple(self.clause.signs)
        return Equation((*[Label("")] * self.continues, *sides), signs)

    def without_last(self) -> Statement:
        clause = replace(self.clause, sides=self.clause.sides[:-1], signs=self.clause.signs[:-1])
        reading = replace(self.reading, sides=self.reading.sides[:-1])
        return replace(self, clause=clause, reading=reading, scales=self.scales[:-1])

    def standing_alone(self) -> Statement:
        """Without the sign that it starts with."""
        clause = replace(self.clause, sides=self.clause.sides[1:], signs=self.clause.signs[1:])
        return replace(self, clause=clause, continues=False)


@lru_cache(maxsize=64)
def _sides_read(signature: object) -> dict[str, tuple[Expr, dict[str, None]]]:
    """By their text, each with the notes on how its states were taken."""
    return {}


class Reader:
    def __init__(self, chain: Chain, work: str, file: str | None) -> None:
        self._chain, self._work, self._file = chain, work, file
        self._starts = [0, *(match.end() for match in re.finditer("\n", work))]
        self.vocabulary = Vocabulary(chain, work)

    def statements(self) -> list[Statement]:
        found = list(self._unparsed())
        trimmed = [
            replace(s.clause, sides=[*s.clause.sides], signs=[*s.clause.signs]) for s in found
        ]
        for clause in trimmed:
            trim_lead(clause, self.vocabulary)
        self.vocabulary.own = own_names(self._chain, trimmed)
        for statement, clause in zip(found, trimmed, strict=True):
            if clause != statement.clause:  # what seemed a word may be a name defined by now
                trim_lead(statement.clause, self.vocabulary)
            self._note_definition(statement.clause)
        for statement in found:
            self._note_longer_name(statement.clause)
        for statement in found:
            trim_trail(statement.clause, self.vocabulary)
            self._parse(statement)
        for statement, following in pairwise(found):
            statement.is_continued = following.continues
        return found

    def place_of(self, statement: Statement, name: str | None) -> Place:
        """Where a name stands in a statement, or else where the statement starts."""
        sides = statement.clause.sides[statement.continues :]
        for side in sides if name else ():
            source = Source(side.text, Place(column=1))
            for letter in re.finditer(r"[^\W\d_]", source.text[:2000]):
                found = read_name(source.text, letter.start())
                if found and found.canonical == name:
                    return self.place(side.start + (source.place(letter.start()).column or 1) - 1)
        return self.place(sides[0].start + len(sides[0].text) - len(sides[0].text.lstrip()))

    def place(self, position: int) -> Place:
        line = bisect_right(self._starts, position)
        start = self._starts[line - 1]
        end = self._starts[line] - 1 if line < len(self._starts) else len(self._work)
        return Place(self._file, line, position - start + 1, self._work[start:end])

    def _unparsed(self) -> Iterator[Statement]:
        rows = rows_of(self._work)
        for index, row in enumerate(rows):
            indent = len(row.text) - len(row.text.lstrip())
            first, last = (self.place(row.start + k) for k in (indent, len(row.text.rstrip()) - 1))
            assert first.line and last.line
            end = self._starts[last.line - 1] + len(last.text or "")
            text = self._work[self._starts[first.line - 1] : end].rstrip()
            clauses = [clause for each in equations_in(row) for clause in clauses_of(each)]
            following = rows[index + 1].text if index + 1 < len(rows) else ""
            if not clauses and not is_wordy(row.text) and _looks_like_algebra(row.text, following):
                clauses = [Clause([Side(row.start, row.text)], [])]
            for clause in clauses:
                heading = (
                    rows[index - 1].text if index and not has_relation(rows[index - 1].text) else ""
                )
                long_run = bool(_LONG_RUN.search(heading + row.text)) and "lim_" not in row.text
                yield Statement(first.line, text, clause, long_run=long_run)

    def _note_definition(self, clause: Clause) -> None:
        """Learn a name that stands alone on the left, since it may be used before that line."""
        source = Source(clause.sides[0].text)
        text = source.text.strip()
        name = read_name(text, 0) if clause.signs else None
        rest = name and re.fullmatch(r"\s*(\(\s*[^\W\d]\s*\))?", text[name.end :])
        if not (name and rest):
            return
        word, vocabulary = name.canonical, self.vocabulary
        in_time = bool(rest[1]) and rest[1].strip("( )") not in ("s", "z")
        hazard = in_time and vocabulary.is_hazard(word)
        if hazard and re.search(rf"(?<![A-Za-z])(?:{word}'|d{word}\b)", self._work):
            hazard = False  # the unknown of a differential equation
        usual = hazard or vocabulary.customary.is_firm(word, in_time)
        mine = word in vocabulary.own and (vocabulary.own[word] or not rest[1])
        if word not in vocabulary.parameters and (mine or (usual and clause.introduces)):
            vocabulary.defined.add(word)
            if rest[1]:
                self._declare(word)
        if usual or vocabulary.is_name(word):
            return
        self.vocabulary.begin(())
        try:
            parts = list(nodes(self._side(Side(0, text[: name.end]))))
        except MarkovsymError:
            parts = [Sym(name.canonical)]
        of_states = any(isinstance(part, Quantity) and part.of for part in parts)
        known = all(self.vocabulary.is_name(p.name) for p in parts if isinstance(p, Sym))
        if of_states and rest[1] and getattr(parts[0], "name", "P") not in TAKES_TIME:
            self._declare(word)  # f₁(t) is a density, and no frequency
        if of_states or (known and not any(isinstance(part, Quantity) for part in parts)):
            return
        if len(parts) == 1 and isinstance(parts[0], Quantity):
            return
        if isinstance(parts[0], Derivative):
            return
        if (
            name.stem in ("P", "pi")
            and name.subscripts
            and self.vocabulary.states.mistyped(name.subscripts[0])
        ):
            return
        if rest[1] and name.canonical in ("P", "pi", "alpha", "h", "z"):
            if name.canonical in "hz":
                self._declare(name.canonical)
            return
        self.vocabulary.defined.add(name.canonical)
        if rest[1]:
            self._declare(name.canonical)

    def _note_longer_name(self, clause: Clause) -> None:
        """Alone on the left, h(1) and λs are new names: nobody states a product so."""
        text, vocabulary = Source(clause.sides[0].text).text.strip(), self.vocabulary
        name = read_name(text, 0) if clause.signs else None
        longer = name and (with_index(name, text) or with_letters(name, text))
        if not (name and longer and longer.end == len(text)):
            return
        if text.endswith(")"):
            of_states = name.stem in ("P", "p", "pi") and name.subscripts
            if of_states or name.canonical in vocabulary.parameters:
                return
            vocabulary.begin(())
            with suppress(MarkovsymError):
                if not isinstance(self._side(clause.sides[0]), Mul):
                    return
            vocabulary.indexed.add(name.canonical)
        else:
            (letters,) = longer.subscripts
            in_s = letters == "s" and re.search(r"(?<![A-Za-z])s(?![a-z])", clause.sides[1].text)
            factors = all(map(vocabulary.is_name, letters)) or vocabulary.is_name(letters)
            if in_s or (factors and letters != "s"):
                return
            vocabulary.indexed.add(longer.canonical)
        vocabulary.defined.add(longer.canonical)

    def _declare(self, function: str) -> None:
        for names in ("defined", "functions", "declared"):
            getattr(self.vocabulary, names).add(function)

    def _parse(self, statement: Statement) -> None:
        clause = statement.clause
        statement.continues = bool(clause.signs) and not clause.sides[0].text.strip()
        words = len(re.findall(r"[^\W\d_]{2,}", clause.lead + " " + clause.trail))
        statement.in_prose = words >= 3 and not clause.lead.rstrip().endswith(":")
        if statement.continues and re.search(r"[^\W\d]{2}", re.sub(r"\\\w+", "", clause.lead)):
            statement.in_prose, statement.error = True, InputError("This is a sentence.")
            return
        sides = clause.sides[statement.continues :]
        try:
            statement.reading = self._reading(sides, ())
        except MarkovsymError as error:
            statement.error = error
            with suppress(MarkovsymError):
                statement.head = self._side(sides[0])
            return
        statement.scales = [scale_of(side.units, self._chain) for side in sides]
        first, *rest = statement.reading.sides
        varies = rest and free_names(rest[0]) & {"s", "t", "z"} and not statement.continues
        if varies and isinstance(first, Sym) and first.name in self.vocabulary.defined:
            self.vocabulary.functions.add(first.name)

    def readings(self, statement: Statement) -> Iterator[Reading]:
        """The likeliest, and then each other way to take its ambiguous places."""
        yield statement.reading
        count = len(statement.reading.choices)
        flips = list(product((False, True), repeat=min(count, _AMBIGUITIES)))[1:]
        for flipped in [*flips, *([(True,) * count] if count > _AMBIGUITIES else [])]:
            try:
                reading = self._reading(statement.clause.sides[statement.continues :], flipped)
            except MarkovsymError:
                continue
            yield reading

    def _reading(self, sides: Sequence[Side], flipped: Sequence[bool]) -> Reading:
        self.vocabulary.begin(flipped)
        return Reading(tuple(map(self._side, sides)), tuple(self.vocabulary.choices))

    def _side(self, side: Side) -> Expr:
        """The files of a class repeat many sides, and each is parsed once."""
        known, states = _sides_read(self.vocabulary.signature()), self.vocabulary.states
        if side.text in known:
            states.notes |= known[side.text][1]
            return known[side.text][0]
        choices, notes, states.notes = len(self.vocabulary.choices), states.notes, {}
        try:
            expr = self._parsed(side)
            if len(self.vocabulary.choices) == choices and len(known) < _REMEMBERED:
                known[side.text] = expr, states.notes
            return expr
        finally:
            states.notes = notes | states.notes

    def _parsed(self, side: Side) -> Expr:
        text = in_full(side.text, self._chain, self.vocabulary.is_name)
        try:
            return parse_scanned(HandScanner(Source(text, Place(column=1)), self.vocabulary))
        except MarkovsymError as error:
            problem = error.problems[0]
            offset = (problem.place.column or 1) - 1 if problem.place else 0
            position = min(side.start + offset, len(self._work))
            raise error.of(replace(problem, place=self.place(position))) from None


def _looks_like_algebra(text: str, following: str) -> bool:
    """Whether a row with no sign of equality is still meant as mathematics."""
    if re.match(r"\s*(?:[=≈]|\\approx)", following) and has_relation(following):
        return bool(re.search(r"\w", text)) and not re.fullmatch(r"\s*[A-Z][a-z]{3,}:?\s*", text)
    if re.search(r"→|->|\\to\b", text):
        return False
    return bool(re.search(r"[Pπ](?:_|[0-9₀-₉\[])", text) and re.search(r"[-+*/^]|\\frac", text))


def name_defined_by(side: Expr) -> str | None:
    """The name, if the side is one alone: Δ, or Δ(s)."""
    if isinstance(side, Sym) or (isinstance(side, Apply) and isinstance(side.argument, Sym)):
        return side.name
    return None
