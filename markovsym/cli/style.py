"""The options that set a style, which `solve` and `sheet` share."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from ..derivation.style import LETTERS, PAPERS, Style
from ..errors import InputError

_NOTATION = (
    f"A letter for {', '.join(LETTERS)}, as in limiting=pi; or transform=none. May be repeated."
)


def _option(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help)


File = Annotated[Path | None, _option("--style", "FILE", "A TOML file of the settings below.")]
Author = Annotated[str | None, _option("--author", "TEXT", "Printed below the title.")]
Course = Annotated[str | None, _option("--course", "TEXT", "Likewise.")]
Date = Annotated[str | None, _option("--date", "TEXT", "Likewise.")]
Paper = Annotated[str | None, _option("--paper", "SIZE", f"{', '.join(PAPERS)}. Default: a4.")]
Preamble = Annotated[str | None, _option("--preamble", "FILE", "LaTeX to add, or its file.")]
Notation = Annotated[list[str] | None, _option("--notation", "NAME=LETTER", _NOTATION)]
Plots = Annotated[
    bool | None,
    typer.Option("--plots/--no-plots", help="Plot the functions of time.", show_default=False),
]


def style_of(
    file: Path | None, preamble: str | None, notation: Sequence[str] | None, **flags: Any
) -> Style:
    settings = {key: value for key, value in flags.items() if value is not None}
    if not (file or preamble or notation or settings):
        return Style()
    from ..formats.style import file_text, read_style

    pairs = [item.partition("=") for items in notation or () for item in items.split(",")]
    for name, _, letter in pairs:
        if not letter:
            cure = "Write NAME=LETTER, as in --notation limiting=pi."
            raise InputError(f"--notation {name} gives no letter.", cure)
    settings["notation"] = {name.strip(): letter for name, _, letter in pairs}
    if preamble:
        is_latex = preamble.startswith("\\") and "{" in preamble
        settings["preamble"] = preamble if is_latex else file_text(preamble)
    return read_style(file, settings)
