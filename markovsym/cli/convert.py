"""`markovsym convert`."""

from __future__ import annotations

from typing import Annotated

import typer

from .. import limits
from ..output import written
from . import common


def command(
    model: common.ModelArgument,
    output: common.Output = None,
    format: Annotated[
        str | None, typer.Option("--format", metavar="F", help="markov (the default) or prism.")
    ] = None,
    settings: common.Settings = None,
    up: common.Up = None,
    down: common.Down = None,
    start: common.Start = None,
    time: common.Time = None,
    rescale: common.Rescale = False,
    timeout: common.Timeout = limits.SECONDS,
) -> None:
    """Write a model as a .markov file, or in the PRISM language.

    \b
    markovsym convert matrix.xlsx --down Failed -o model.markov
    markovsym convert pumps -o pumps.prism
    """
    format = common.output_format(format, output, "model")
    common.check_output(output, model)
    source = common.model_source(
        model, settings, up=up, down=down, start=start, time=time, rescale=rescale
    )
    common.deliver(common.run(_converted, source, format, timeout=timeout), output)


def _converted(source: common.ModelSource, format: str) -> str:
    from ..formats.comments import with_comments
    from ..formats.load import markov_text

    model = str(written(source.load().chain, "model", format))
    if format == "markov":
        return with_comments(model, markov_text(source.data, source.file))
    return model
