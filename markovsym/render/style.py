"""A document in the notation of its style, and without its plots if they are off."""

from __future__ import annotations

from dataclasses import replace

from ..derivation.document import Document
from ..derivation.figures import Plot, Samples
from ..derivation.rewriting import Rewriter
from ..derivation.steps import Step
from ..derivation.style import LETTERS
from ..errors import InputError
from ..notation.names import split
from ..notation.printer import unicode
from ..notation.quantities import AVERAGED
from ..notation.tree import Apply, Expr, Matrix, Quantity, Sym
from ..notation.walk import map_children

_MATRICES = ("generator", "transition-matrix")
_BLOCKS = (Sym("Q_T"), Sym("Q_c"), Sym("P_c"))  # the same matrix, cut down or reordered


def _setting(quantity: Quantity) -> str:
    name = AVERAGED.get(quantity.name, quantity.name)
    if name == "P":
        return "probability" if quantity.at else "limiting"
    return next((key for key, usual in LETTERS.items() if usual == name), name)


def _defined_names(step: Step) -> dict[Expr, str]:
    """The matrices and rows of probabilities that a step names, each with its setting."""
    names: dict[Expr, str] = {}
    for name, *_, body in (each.sides for each in (*step.equations, *step.claims) if each.defines):
        if isinstance(body, Matrix) and (step.kind in _MATRICES or name in _BLOCKS):
            names[name] = "matrix"
        elif isinstance(body, Matrix) and len(body.rows) == 1 and step.kind != "fundamental-matrix":
            names[name] = "limiting" if isinstance(name, Sym) else "probability"
    return names


class _Restyled(Rewriter):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.style, notation = document.style, document.style.notation
        self.letters = {"limiting": notation.get("probability", ""), **notation}
        self.names: dict[Expr, str] = {}
        self.meanings: dict[str, set[str]] = {}  # of each letter that is printed
        self.where = ""  # the title of a sheet's problem

    def step(self, step: Step) -> Step:
        if step.kind == "problem":  # of a sheet, each of which has names of its own
            self.names, self.meanings = {}, {}
            self.where = "".join(map(str, step.title.parts)).rpartition(" [")[0]
        self.names |= _defined_names(step)
        restyled = super().step(step)
        self._check()
        return restyled

    def _check(self) -> None:
        for key, letter in self.style.notation.items():
            alike = {"limiting", "probability"} if key in ("limiting", "probability") else {key}
            meanings = self.meanings.get(letter, set())
            if key in meanings and (others := meanings - alike):
                other = min(others) if min(others) in LETTERS else None
                solution = f"the solution of '{self.where}'" if self.where else "this solution"
                raise InputError(
                    f"The style writes {unicode(Sym(letter))} for {key}, but {solution} has "
                    f"that letter for {other or 'a matrix or a symbol'} too.",
                    f"Choose another letter for {' or '.join(filter(None, [key, other]))}.",
                )

    def formula(self, expr: Expr) -> Expr:
        if isinstance(expr, Quantity):
            setting = _setting(expr)
            letter = self.letters.get(setting, "") if setting in LETTERS else ""
            usual = AVERAGED.get(expr.name, expr.name)
            self.meanings.setdefault(letter or usual, set()).add(setting)
            expr = replace(expr, letter=letter, starred=self.letters.get("transform") != "none")
        elif isinstance(expr, Sym | Apply):
            stem, setting = split(expr.name).stem, self.names.get(expr, "symbol")
            letter = self.letters.get(setting) or stem
            self.meanings.setdefault(letter, set()).add(setting)
            expr = replace(expr, name=letter + expr.name.removeprefix(stem))
        return map_children(expr, self.formula)

    def plot(self, plot: Plot) -> Plot | None:
        def sample() -> Samples:
            curves = (replace(c, label=self.formula(c.label)) for c in plot.samples.curves)
            return replace(plot.samples, curves=tuple(curves))

        label = tuple(
            part if isinstance(part, str) else self.formula(part) for part in plot.y_label
        )
        return replace(plot, y_label=label, sample=sample) if self.style.plots else None


def restyled(document: Document) -> Document:
    return replace(document, steps=_Restyled(document).steps(document.steps))
