"""What a thing that is asked for is called."""

from __future__ import annotations

from ...derivation.steps import Text, text
from ...model.chain import Chain
from ...notation.quantities import WORDS
from ...notation.tree import Call, Expr, N, Quantity, States, T
from ..questions import Ask


def title_of(quantity: Quantity) -> str:
    measure = quantity.measure
    if quantity.transform:
        return "Laplace transform"
    if quantity.name == "f" and quantity.of:
        return "frequency"
    if quantity.name == "rate" and isinstance(quantity.of, States):
        return "long-run"
    return measure.title_in_time if quantity.at and measure.title_in_time else measure.title


def matrix_title(chain: Chain) -> str:
    return "The transition matrix" if chain.discrete else "The transition-rate matrix"


def _of_expression(expr: Expr) -> Text:
    if isinstance(expr, Call) and expr.function == "diff":
        return text("The sensitivity of {} to {}", *expr.arguments)
    if isinstance(expr, Call) and expr.function == "leading":
        return text("{} for small {}", *expr.arguments)
    if not isinstance(expr, Quantity):
        return text("The value of {}", expr)
    if expr.name == "rate" and isinstance(expr.of, States):
        return text("The long-run rate of {}", ", ".join(expr.of.names))
    title = title_of(expr)
    title = title[0].upper() + title[1:]
    if len(expr.name) == 1 or expr.measure.mean_of:
        return text("{} {}", title, expr) if expr.of or expr.at else text("{}", title)
    # Its symbol is a word, which would read as part of the title.
    is_particular = expr.of or expr.at not in (None, T, N)
    return text("{}, {}", title, expr) if is_particular else text("{}", title)


def heading(chain: Chain, ask: Ask) -> Text:
    if ask.name:
        first = ask.name.split()[0]
        is_word = len(first) > 2 and first.isascii() and first.islower()  # and no symbol
        return text("{}", ask.name[0].upper() + ask.name[1:] if is_word else ask.name)
    if ask.word == "matrix":
        return text(matrix_title(chain))
    if ask.word in WORDS and WORDS[ask.word].title:
        return text(WORDS[ask.word].title)
    if ask.questions:
        return _of_expression(ask.questions[0].expr)
    return text("The state-space diagram" if ask.is_drawing else "Discussion")
