"""Which names a student may use for a model, and where one name ends and the next begins."""

from __future__ import annotations

import re
from difflib import get_close_matches

from ...errors import InputError
from ...model.chain import Chain
from ...model.spelling import suggestion
from ...notation.dialect import QuestionDialect
from ...notation.names import GREEK, split
from ...notation.parse import parse_expression
from ...notation.printer import unicode
from ...notation.quantities import OF_STATES, SPELLINGS
from ...notation.source import Source
from ...notation.spelling import Name, read_name
from ...notation.tree import DT, Quantity, States, Sym
from ...notation.walk import free_names
from .customary import SYSTEM, Customary
from .own_names import with_index, with_letters
from .state_names import StateNames

CALCULUS = frozenset({"Derivative", "At", "Limit", "Between", "Laplace", "det", "o"})
_CLOCKS = frozenset({"t", "s", "n", "z", "tau", "u", DT.name})
INFINITE = frozenset({"oo", "inf", "infinity", "infty", "infinite"})
_PROBABILITIES = frozenset({"P", "p", "pi", "alpha", "Pr", "Ptilde"})
_WHOLE = SYSTEM | {"ss", "∞", "inf", "oo"}
_CAPITAL_P = re.compile(r"P[_\[0-9₀-₉]")
_ENGLISH = re.compile(r"[A-Za-z][a-z]{2,}")
_RESPELT = {"Lambda": "lambda", "LAMBDA": "lambda", "lam": "lambda", "Mu": "mu", "MU": "mu"}
_PI_AND_STATE = re.compile(r"(?:π|pi)([A-Za-z]+?)(?:(?=[Pp]_)|(?![\w\[]))")
VARIANCE = ("Var", "var", "VAR")
_LONGEST_WORD = 24  # that is tried as a product of names
_SHORT_WORDS = frozenset("am an as at be by do if in is it no of on or so to up us we".split())  # noqa: SIM905


class UnknownName(InputError):
    name = ""


def unmarked(name: Name) -> Name:
    """The name without what marks a derivative or a transform: P', Ṗ, P*, P̂."""
    plain = name.accent in ("dot", "hat") or (name.accent == "bar" and name.stem == "P")
    mark = "" if name.mark in ("prime", "star") else name.mark
    return name._replace(mark=mark, accent="" if plain else name.accent)


class Lexicon(QuestionDialect):
    def __init__(self, chain: Chain, work: str) -> None:
        names = {*chain.parameters, *chain.values}.union(*map(free_names, chain.values.values()))
        super().__init__(frozenset(names), parse_expression)
        self.chain = chain
        self.defined: set[str] = set()
        self.functions: set[str] = set()  # defined names that may take an argument
        self.declared: set[str] = set()  # those defined with one, as Δ(s)
        self.states = StateNames(chain, work)
        self.customary = Customary(chain, self.states)
        self.own: dict[str, bool] = {}  # see `own_names`
        self.indexed: set[str] = set()  # new names with a figure in brackets, as in h(1)
        self._steps_by_h = bool(re.search(r"\(t *\+ *h\)", work))
        self.variables = {"s", chain.clock, *re.findall(r"\(([tnz])\)", work)}
        self.variables |= set("ij" if chain.system else "")  # they number its states
        # Beside P₁, a small p₁ is something else, such as the availability of one unit.
        self._probabilities = _PROBABILITIES - (
            {"p", "alpha"} if _CAPITAL_P.search(work) else set()
        )

    def signature(self) -> object:
        """All that the reading of an unambiguous text depends on."""
        names = self.parameters, self.defined, self.functions, self.declared, self._probabilities
        habits = self.states.numbered_from, self._steps_by_h, frozenset(self.own.items())
        return self.chain, habits, *map(frozenset, (*names, self.indexed))

    def is_customary(self, word: str, timed: bool) -> bool:
        taken = word in self.parameters or word in self.defined
        return not taken and self.customary.knows(word, timed)

    def is_hazard(self, word: str) -> bool:
        """Whether h(t), z(t) or λ(t) is the hazard. Where rates vary, it may be one of those."""
        free = word not in self.defined and (word == "lambda" or word not in self.parameters)
        usual = self.customary.fails and not (self.chain.time_dependent or self.chain.discrete)
        stem, below, mark = split(word)
        return (
            usual
            and free
            and not mark
            and stem in ("h", "z", "lambda")
            and (not below or below in SYSTEM)
        )

    def is_unit(self, word: str, of_a_time: bool) -> bool:
        """Whether the h that follows a figure is hours, though the work has an h of its own."""
        function = word in self.declared or (word == "h" and self._steps_by_h)
        return word not in self.parameters and word not in _CLOCKS and (function or of_a_time)

    def _kind(self, name: Name) -> str:
        """The quantity that the name's stem stands for, if it has states below it."""
        if name.canonical in self.parameters or not name.subscripts:
            return ""
        if name.stem in self._probabilities:
            return "P"
        return name.stem if name.stem in ("G", "f", "m", "T") or self._from_state(name) else ""

    def _from_state(self, name: Name) -> bool:
        return name.stem == "MTTF" and bool(self.states.find(name.subscripts[0], guess=False))

    def _glued(self, name: Name) -> Quantity | None:
        """PUp, or PA."""
        plain = name.stem[0] == "P" and not name.subscripts and name.canonical not in self.defined
        return (
            Quantity("P", States((name.stem[1:],)))
            if plain and name.stem[1:] in self.chain.states
            else None
        )

    def _knows(self, name: Name, source: Source) -> bool:
        word = unmarked(name).canonical
        if self.is_name(name.canonical) or word in self.functions or self._glued(name):
            return True
        if self._of_the_system(name) or self._respelt(name) or word in VARIANCE:
            return True
        timed = source.text.startswith("(", name.end)
        if self.is_customary(word, False) or self.is_customary(word, timed):
            return True
        if timed and self.is_hazard(word):
            return True
        if self._kind(name):
            state = self.states.find("_".join(name.subscripts), guess=False)
            return bool(state or name.braces or name.subscripts[0].isdigit() or len(word) == 3)
        return word in SPELLINGS or word == "Ptilde" or word == "e"

    def is_name(self, word: str) -> bool:
        return (
            word in self.parameters
            or word in self.defined
            or word in _CLOCKS
            or word in SPELLINGS
            or word.upper() in SPELLINGS
            or (len(word) > 2 and word.lower() in SPELLINGS)
            or word in INFINITE
            or word in self.known_functions
            or word in CALCULUS
        )

    def name(self, source: Source, start: int) -> Name | None:
        """The name at `start`. Letters that run together, as in `sP1` or `λ1t`, are parted."""
        whole = read_name(source.text, start)
        if whole and (longer := self._lengthened(whole, source.text)):
            return longer
        glued = _PI_AND_STATE.match(source.text, start)
        if glued and glued[1] not in ("P", "Q", "I", *self.parameters, *self.variables):
            initial = len(glued[1]) == 1 and glued[1].isupper() and glued[1] not in self.defined
            if self.states.find(glued[1], guess=initial):
                return Name("pi", (glued[1],), "", "", glued.end())
        if whole is None or self._knows(whole, source):
            return whole
        return self._first_of_several(source, start, whole.end, {}) or whole

    def _lengthened(self, name: Name, text: str) -> Name | None:
        """The student's own h(1) or λs, as a name with a subscript."""
        indexed = name.canonical in self.indexed and name.canonical not in self.functions
        longer = with_index(name, text) if indexed else None
        glued = with_letters(name, text)
        return longer or (glued if glued and glued.canonical in self.indexed else None)

    def _first_of_several(
        self, source: Source, start: int, end: int, seen: dict[int, Name | None]
    ) -> Name | None:
        if start in seen:
            return seen[start]
        seen[start] = None
        text = source.text
        for stop in (end, *range(min(end - 1, start + _LONGEST_WORD), start, -1)):
            name = read_name(text, start, stop)
            if name is None or name.end != stop or len(seen) > _LONGEST_WORD:
                continue
            tail = text[stop:end]
            if name.canonical == "o" or (name.subscripts and self._goes_on_a_subscript(tail)):
                continue
            constant = name.canonical in ("B", "C", "D", "E", "K", "I", "P", "Q")
            if (constant or self._knows(name, source)) and (
                stop == end
                or (text[stop] in "*^" and not text[stop + 1 : end].strip("-+*{} "))
                or (text[stop].isalpha() and self._first_of_several(source, stop, end, seen))
            ):
                seen[start] = name
                break
        return seen[start]

    def _goes_on_a_subscript(self, tail: str) -> bool:
        """The B of P_AB is no factor, though B alone could be a constant."""
        named = tail in self.parameters or tail in self.defined or tail == "T"
        return tail.isalpha() and tail.isupper() and not named

    def is_prose(self, word: str) -> bool:
        source = Source(word)
        name = self.name(source, 0)
        if name is None or word in GREEK or word in ("lim", "int", "sum", "dt", "pi", "oo"):
            return False
        if word in ("Δt", "δt", "Delta_t") or (word == "h" and self._steps_by_h):
            return False
        if word in OF_STATES and len(word) > 1:
            return False
        if (
            word.lower() in _SHORT_WORDS
            and word not in self.parameters
            and word not in self.defined
        ):
            return True
        parted = name.end < len(word) and _ENGLISH.fullmatch(word)  # per is not p·e·r
        if parted and name.end < 3 and name.stem not in GREEK:
            return True
        if self._knows(name, source) or not word.replace("-", "").replace("'", "").isalpha():
            return False
        if word[0] in "d∂" and (len(word) == 1 or not self.is_prose(word[1:])):
            return word == "d"
        return len(word) > 1 or word in "hy"

    def resembles(self, word: str) -> str | None:
        """The name of which this looks like a misspelling."""
        known = {*self.parameters, *self.defined, "MTTF", "MTBF"}
        close = (
            get_close_matches(word, sorted(known), n=1, cutoff=0.8)
            if len(word) > 2 and word not in known
            else []
        )
        return close[0] if close else None

    def _respelt(self, name: Name) -> str | None:
        """The parameter that Lambda, lam or Mu stands for."""
        word = name._replace(stem=_RESPELT.get(name.stem, "")).canonical
        return word if name.stem in _RESPELT and word in self.parameters else None

    def _of_the_system(self, name: Name) -> str:
        """R_sys, A_ss and A_∞ are R and A."""
        whole = "".join(name.subscripts).lower() in _WHOLE and name.canonical not in self.parameters
        return name.stem if whole and name.stem in ("A", "U", "R", "MTTF", "MTBF") else ""

    def unknown(self, name: str) -> UnknownName:
        stem, below, _ = split(name)
        shown = unicode(Sym(name))
        if stem in _PROBABILITIES and below and self.chain.states:
            error = UnknownName(
                f"There is no state {below}.", suggestion(below, self.chain.states, "states")
            )
        else:
            known = ", ".join(unicode(Sym(each)) for each in self.chain.parameters[:12])
            cure = (
                f"The parameters are {known}. " * bool(known)
                + f"To name something, write {shown} = ..."
            )
            if meant := self.resembles(name):
                cure = f"Did you mean {meant}?"
            error = UnknownName(f"{shown} is neither in the model nor defined in the work.", cure)
        error.name = name
        return error
