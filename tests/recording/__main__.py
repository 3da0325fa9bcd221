"""Records what a commit prints, so that `diff -r` shows all that a change does to the output.

    python -m tests.recording /tmp/before --commit HEAD
    python -m tests.recording /tmp/after

Only the public interface is called, so any commit can be recorded.
"""

import argparse
import hashlib
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from random import Random
from zipfile import ZipFile

from tests.check.models import MODELS
from tests.recording.models import model

ROOT = Path(__file__).parents[2]
FORMATS = ("text", "latex", "html", "markdown", "json")
DETAILS = ("full", "brief", "answer")
METHODS = (
    *("cramer", "substitution", "inverse", "stpm", "limit", "birth-death", "product"),
    *("laplace", "integrating-factor", "recursion", "tree"),
)
COMMANDS = ("solve", "check", "draw", "plot", "sheet", "convert", "examples", "serve")


def solved(source, finds, formats, **options):
    import markovsym as ms

    yield f"== solve {', '.join(finds)} {options}"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            solution = ms.solve(ms.parse(source) if "\n" in source else source, *finds, **options)
            yield from (getattr(solution, f"to_{format}")() for format in formats)
        except ms.MarkovsymError as error:
            yield f"{type(error).__name__}: {error}"
    yield from (f"warning: {each.message}" for each in caught)


def command(*arguments, files=None):
    """What it prints and writes, in a folder that holds only `files`."""
    from markovsym.cli import main

    yield f"== markovsym {' '.join(arguments)}"
    printed, files = io.StringIO(), files or {}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name, content in files.items():
            Path(name).write_text(content, encoding="utf-8")
        with redirect_stdout(printed), redirect_stderr(printed), suppress(SystemExit):
            main(arguments)
        written = (p for p in sorted(Path().rglob("*")) if p.is_file() and str(p) not in files)
        contents = [f"-- {path}\n{readable(path)}" for path in written]
    yield from (printed.getvalue(), *contents)


def readable(path):
    if path.suffix == ".xlsx":
        with ZipFile(path) as book:
            sheets = (name for name in sorted(book.namelist()) if name.startswith("xl/"))
            return "\n".join(book.read(name).decode().replace("<c ", "\n<c ") for name in sheets)
    if path.suffix == ".png":
        return hashlib.sha256(path.read_bytes()).hexdigest()
    return path.read_text(encoding="utf-8")


def example(name):
    for detail in DETAILS:
        yield from solved(name, (), FORMATS, detail=detail)
    yield from solved(name, (), ["text"], numeric=True)
    for method in METHODS:
        yield from solved(name, (), ["text"], method=method)
    yield from command("solve", name, "-o", "out.xlsx")
    for file in ("out.markov", "out.prism"):
        yield from command("convert", name, "-o", file)
    for file in ("out.svg", "out.tex", "out.dot", "out.png"):
        yield from command("draw", name, "-o", file)
    for file in ("out.tikz", "out.csv"):
        yield from command("plot", name, "-o", file)
    formats = [word for format in ("latex", "html", "text") for word in ("--format", format)]
    yield from command("sheet", name, "--variants", "2", *formats, "-o", "out")


def random_model(seed):
    _, text, requests = model(seed)
    random = Random(seed)
    yield text
    for finds, method in requests:
        formats = dict.fromkeys(("text", random.choices(FORMATS, (4, 4, 1, 2, 4))[0]))
        detail = random.choice((None, None, "full", *DETAILS))
        options = {"method": method, "detail": detail, "numeric": random.random() < 0.15}
        yield from solved(text + "\n", finds, formats, **options)


def marked(table):
    import markovsym as ms

    blocks = (ROOT / "tests/check" / table).read_text(encoding="utf-8").split("\n== ")[1:]
    for block in blocks:
        title, *lines = block.strip().split("\n")
        name = title.rpartition(": ")[2]
        work = "\n".join(f"{line} ".split(" | ", 1)[1] for line in lines)
        source = ms.parse(MODELS[name]) if name in MODELS else name
        report = ms.check(source, work, reveal=len(lines) % 2 == 0)
        yield f"== check {title}"
        yield from (report.render(format) for format in ("text", "html", "latex", "json", "csv"))
        yield report.render("text", width=60, styled=True)
        yield from (report.render(format, fragment=True) for format in ("html", "latex"))


def commands(_):
    for name in COMMANDS:
        yield from command(name, "--help")
    works = {"a.txt": "A = mu/(lambda + mu)", "b&.txt": "A = 1/lambda\nA = (", "c.txt": ""}
    for ending in ("txt", "html", "tex", "json", "csv", "md", "doc"):
        yield from command("check", "single-unit", *works, "-o", f"out.{ending}", files=works)
        yield from command("check", "single-unit", "b&.txt", "-o", f"out.{ending}", files=works)
    for name in ("solve", "draw", "plot", "sheet", "convert"):
        for options in (["-o", "x.doc"], ["--format", "doc"], ["--format", "latex", "-o", "x.md"]):
            yield from command(name, "pumps", *options)


def write(path, job, argument):
    path.write_text("\n".join(job(argument)), encoding="utf-8")


def package_in(folder, commit):
    """A copy, so that the working tree may change while it is recorded."""
    if commit is None:
        shutil.copytree(ROOT / "markovsym", folder / "markovsym")
        return
    archive = subprocess.check_output(["git", "archive", commit, "markovsym"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--commit", help="default: the working tree")
    parser.add_argument("--models", type=int, default=330, help="how many random ones")
    parser.add_argument("--only", default="", help="the records whose names hold this")
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as copy:
        package_in(Path(copy), given.commit)
        examples = sorted(path.stem for path in Path(copy).glob("markovsym/examples/*.markov"))
        tables = sorted(path.name for path in ROOT.glob("tests/check/*.txt"))
        jobs = {f"check-{Path(table).stem}": (marked, table) for table in tables}
        jobs |= {f"example-{name}": (example, name) for name in examples}
        jobs |= {f"{model(seed)[0]}-{seed}": (random_model, seed) for seed in range(given.models)}
        jobs["commands"] = (commands, None)
        sys.path.insert(0, copy)
        os.environ["COLUMNS"] = "100"
        with ProcessPoolExecutor() as pool:
            wanted = ((name, *job) for name, job in jobs.items() if given.only in name)
            runs = [
                pool.submit(write, given.folder.absolute() / f"{n}.txt", *j) for n, *j in wanted
            ]
            for run in runs:
                run.result()


if __name__ == "__main__":
    main()
