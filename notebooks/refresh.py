"""Run notebooks and store their outputs: `python notebooks/refresh.py [NOTEBOOK]...`.

Viewers strip the MathML and SVG from the HTML of a notebook that they do not trust. So a solution
is stored as Markdown with TeX, and its figures as PNG, which every viewer shows.
"""

import re
import sys
from dataclasses import replace
from pathlib import Path

import nbformat
from nbclient import NotebookClient

FOLDER = Path(__file__).resolve().parent
_MARKER = "FIGURESTANDSHERE"
_DIAGRAM_DPI, _PLOT_DPI = 120, 85


def show_portably(solution):
    from IPython.display import Image, Markdown, display

    from markovsym.derivation.figures import Figure, Plot
    from markovsym.derivation.steps import text
    from markovsym.output import render
    from markovsym.render.figures import to_png

    figures = []

    def marked(step):
        blocks = []
        for block in step.blocks:
            if isinstance(block, Figure):
                figures.append(block)
                blocks += [text(_MARKER), text("{}", block.caption)]
            else:
                blocks.append(block)
        return replace(step, blocks=blocks, steps=[marked(inner) for inner in step.steps])

    document = solution.document
    source = render(replace(document, title="", steps=[*map(marked, document.steps)]), "markdown")
    # The steps' headings rank below the notebook's own.
    first, *rest = re.sub(r"(?m)^(?=#{2,4} )", "##", source).split(_MARKER)
    display(Markdown(first.strip()))
    for figure, words in zip(figures, rest, strict=True):
        picture = to_png(figure, _PLOT_DPI if isinstance(figure, Plot) else _DIAGRAM_DPI)
        display(Image(picture, alt=figure.caption), Markdown(words.strip()))


def install():
    """Runs in the kernel, before the notebook's own cells."""
    from IPython import get_ipython

    from markovsym import Solution

    get_ipython().display_formatter.ipython_display_formatter.for_type(Solution, show_portably)


def refresh(path):
    notebook = nbformat.read(path, as_version=4)
    setup = f"import runpy; runpy.run_path({str(Path(__file__).resolve())!r})['install']()"
    client = NotebookClient(notebook, record_timing=False, resources={"metadata": {"path": FOLDER}})
    client.extra_arguments = [f"--IPKernelApp.code_to_run={setup}"]
    client.execute()
    notebook.metadata.language_info = {"name": "python"}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for name in sys.argv[1:] or sorted(FOLDER.glob("*.ipynb")):
        refresh(name)
