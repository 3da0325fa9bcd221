"""A whole worked solution: the model, the derivations, the values put in, and the results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import get_args

from .. import limits
from ..algebra.budget import TooLargeError
from ..derivation.document import Detail, Document
from ..derivation.steps import text
from ..errors import InputError, LimitError, MarkovsymError
from ..model.chain import Chain
from ..model.spelling import listed as listed_names
from ..model.spelling import suggestion
from ..notation.printer import plain
from ..notation.tree import Expr
from ..notation.walk import free_names, quantities_in
from .answers.outcomes import Outcome
from .answers.results import with_results
from .answers.special_cases import holds_at_values, say_special_case
from .answers.values import substitute_values
from .conditions import changes
from .dispatch import dispatch
from .found import Found
from .methods import METHODS, MethodChoice, does_not_apply
from .model_statement import describe_model
from .questions import Question, Request, questions
from .routes import route_for
from .sensitivity import NeedsValuesError
from .steady.classes import answer_classes
from .steady.frequency import draw_merged
from .workspace import Workspace
from .writing.labels import listed
from .writing.names import Names
from .writing.page import Manuscript, Page

_MOST_STATES_IN_FULL = 8
_MOST_STATES_IN_SYMBOLS = 256  # where the model has all its values


def _too_large(chain: Chain, question: Question) -> LimitError:
    if missing := chain.without_value():
        cure = f"Give values to {listed_names(missing)}, as in --set {missing[0]}=0.01."
    else:
        cure = "Ask for its value at a given time, as in R(100)."
    cause = f"The closed form of {plain(question.expr)} is past the limit on its size."
    return LimitError(cause, cure, question.place)


def _derived(work: Workspace, question: Question) -> Found:
    limits.progress(f"Deriving {question.key}")
    work.page.manuscript.question = question.expr
    try:
        return work.derive(question.expr)
    except ZeroDivisionError:
        cause = (
            f"{question.key} divides by zero at these values."
            if work.values
            else f"{question.key} divides by zero."
        )
        raise InputError(cause, "Check the values and the quantity.", question.place) from None
    except TooLargeError:
        if work.values or not work.chain.values:
            raise _too_large(work.chain, question) from None
        raise
    except MarkovsymError as error:
        raise error.at(question.place) from None


def _tables(work: Workspace) -> list[Question]:
    """Writes what the words ask for beyond single quantities, and returns a table's figures."""
    if "classes" in work.request.words:
        answer_classes(work)
    if "capacity" not in work.request.words:
        return []
    from .components.capacity_table import capacity

    return [Question(plain(quantity), quantity, "capacity") for quantity in capacity(work)]


def _in_symbols(work: Workspace, outcomes: Sequence[Outcome]) -> list[Outcome]:
    """Returns those whose closed form is too large."""
    too_large = []
    for outcome in outcomes:
        try:
            outcome.general = _derived(work, outcome.question)
        except NeedsValuesError:
            pass
        except TooLargeError:
            too_large.append(outcome)
    return too_large


def _say_values_first(work: Workspace, outcomes: Sequence[Outcome]) -> None:
    note = text(
        "In symbols, {} would be too long to be of use, so the values are put in first.",
        listed(outcome.question.expr for outcome in outcomes),
    )
    work.page.remark(note)
    with work.page.step("values-first", "Go on with the values"):
        work.page.add(note)


def _with_values(
    general: Workspace, outcomes: Sequence[Outcome], too_large: Sequence[Outcome]
) -> None:
    quiet, aloud = general.at_values, general.with_values(general.chain.resolved_values)
    for outcome in outcomes:
        if outcome.general is not None:
            outcome.valued = _derived(quiet, outcome.question)
            outcome.rederived = not holds_at_values(outcome)
    substitute_values(general, quiet, [o for o in outcomes if o.valued and not o.rederived])
    if special := [outcome for outcome in outcomes if outcome.rederived]:
        say_special_case(general, special)
    if too_large:
        _say_values_first(general, too_large)
    for outcome in outcomes:
        if outcome.general is None or outcome.rederived:
            outcome.valued = _derived(aloud, outcome.question)


def _workspace(
    request: Request,
    asked: Sequence[Question],
    method: str | None,
    detail: Detail | None,
    values: Mapping[str, Expr],
) -> Workspace:
    chain = request.chain
    if method is not None and method not in METHODS:
        raise InputError(f"There is no method {method}.", suggestion(method, METHODS, "methods"))
    if detail is not None and detail not in get_args(Detail):
        raise InputError(f"There is no detail {detail}.", "Choose answer, brief or full.")
    written = [*chain.values.values(), *(question.expr for question in asked)]
    taken = {"t", "s", chain.clock, *chain.parameters, *chain.values}.union(
        *map(free_names, written)
    )
    detail = detail or ("full" if len(chain.states) <= _MOST_STATES_IN_FULL else "brief")
    page = Page(Manuscript(Names(taken), detail), bool(values))
    dispatcher = partial(dispatch, route_for(chain, method))
    return Workspace(request, MethodChoice(method), page, dispatcher, values)


def derive(
    chain: Chain,
    finds: Sequence[str] = (),
    *,
    method: str | None = None,
    detail: Detail | None = None,
    numeric: bool = False,
    digits: int = 4,
) -> Document:
    """Derives `finds`, or else what the model itself asks for."""
    try:
        return _document(chain, finds, method, detail, numeric, digits)
    except InputError:
        # A refusal of the general chain need not be true of the one that the values leave.
        if numeric or changes(chain) is None:
            raise
    return _document(chain, finds, method, detail, True, digits)


def _document(
    chain: Chain,
    finds: Sequence[str],
    method: str | None,
    detail: Detail | None,
    numeric: bool,
    digits: int,
) -> Document:
    asked, words = questions(chain, finds)
    quantities = [quantity for question in asked for quantity in quantities_in(question.expr)]
    large = len(chain.states) > _MOST_STATES_IN_SYMBOLS and not chain.without_value()
    values_first = bool(chain.values) and (numeric or large)
    values = chain.resolved_values if values_first else {}
    work = _workspace(Request(chain, quantities, words, digits), asked, method, detail, values)
    outcomes = [Outcome(question, work) for question in asked]
    describe_model(work)
    if values_first and not numeric and outcomes:
        _say_values_first(work, outcomes)
    figures = [Outcome(question, work) for question in _tables(work)]
    if values_first:
        for outcome in (*outcomes, *figures):
            outcome.valued = _derived(work, outcome.question)
        draw_merged(work)
    else:
        too_large = _in_symbols(work, outcomes)
        draw_merged(work)
        _table_figures(work, figures)
        if chain.values:
            _with_values(work, outcomes, too_large)
    if method and not work.method.used:
        applies = partial(_applies, chain)
        raise work.method.objection or does_not_apply(chain, method, asked, applies)
    steps = with_results(work, outcomes)
    answers = {outcome.question.key: outcome.answer() for outcome in (*figures, *outcomes)}
    return Document(chain.title, steps, answers, work.page.manuscript.detail)


def _applies(chain: Chain, find: str, method: str) -> bool:
    try:
        derive(chain, [find], method=method, detail="answer")
    except MarkovsymError:
        return False
    return True


def _table_figures(work: Workspace, figures: Sequence[Outcome]) -> None:
    """The capacity table states its own figures, so they need no steps."""
    if not figures:
        return
    from .components.capacity_table import tabulated

    quiet = work.with_values(work.chain.resolved_values, silent=True)
    tabulated(quiet).update(tabulated(work))
    _in_symbols(work, figures)
    for figure in figures if work.chain.values else ():
        figure.valued = _derived(quiet, figure.question)
