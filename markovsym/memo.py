"""The one memoiser: what several quantities need is solved, and written, only once."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from .algebra.budget import TooLargeError

_Owner = TypeVar("_Owner")
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def once(
    function: Callable[Concatenate[_Owner, _Arguments], _Result],
) -> Callable[Concatenate[_Owner, _Arguments], _Result]:
    """Keeps each result in the first argument, so that it lives exactly as long as that does."""

    @wraps(function)
    def kept(owner: _Owner, /, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        results, key = vars(owner).setdefault("_once", {}), (kept, args, tuple(kwargs.items()))
        if key not in results:
            try:
                results[key] = function(owner, *args, **kwargs)
            except TooLargeError as error:  # finding that out again for each state would be slow
                results[key] = error
        if isinstance(results[key], TooLargeError):
            raise results[key]
        return results[key]

    return kept
