"""A work file as rows of mathematics, without its comments and LaTeX layout.

Layout is overwritten by spaces, so every position still leads to the student's line and column.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ...notation.names import GREEK

RELATION = re.compile(
    r"(?P<near>≈|≃|≅|≐|~=|=~|\\(?:approx|simeq|cong|doteq|sim)(?![a-z]))"
    r"|(?P<other><=(?!>)|>=|!=(?! )|(?<= )!=|[≤≥≠]|<(?![=-])|(?<![-=])>|\\[lgn]eq?(?![a-z]))"
    r"|(?P<equal>:=|≡|≔|\\(?:equiv|coloneqq|triangleq)(?![a-z])|(?<!<)==?(?![=>]))"
)
_MATRIX = r"(?:[a-zB]*matrix|array)"
_STRUCTURE = re.compile(
    rf"(?P<open>\\begin\{{{_MATRIX}\}}|\\?\{{|[(\[])|(?P<close>\\end\{{{_MATRIX}\}}|\\?\}}|[)\]])"
    r'|\\\\|(?<=[\[ ])"(?:[^"\\\n]|\\.){0,80}"(?=[\], ])'
)
_NOT_WORK = re.compile(
    r"\\begin\{(tikzpicture|tabularx?|longtable|verbatim|comment|figure)\}.*?(?:\\end\{\1\}|\Z)"
    r"|\A.*?\\begin\{document\}|\\end\{document\}.*",
    re.DOTALL,
)
_SYSTEM = re.compile(
    r"(?:\\left\s*\\\{\s*)?\\begin\{array\}\s*\{[^{}]*\}(?P<body>(?:(?!\\begin|\\end)[^=]){0,2000}="
    r"(?:(?!\\begin|\\end).){0,20000})\\end\{array\}(?:\s*\\right\s*\.)?",
    re.DOTALL,
)
_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_LAYOUT = re.compile(
    rf"\\(?:begin|end)\{{(?!{_MATRIX}\}})[A-Za-z]+\*?\}}(?:\{{[0-9]\}}|\[[tb]\])?"
    rf"|\\(?:label|tag|eqref|ref|[hv]space|[hv]?phantom|(?:short)?intertext|(?:sub)*section|title"
    rf"|paragraph|color|setcounter|addtocounter|usepackage|documentclass)\*?{_BRACED}"
    r"|(?<!\\)\\[\[\]()]|(?<!\\)\$|`|(?<=\\\\)\*?\[[-0-9.]+(?:ex|em|pt|mm|cm)\]|(?<=\\\\)\*"
    r"|\\(?:notag|nonumber|item|noindent|displaybreak|allowdisplaybreaks|par|checkmark)(?![a-z])"
    r"|(?:\\q?quad\s*){1,6}(?=[-+=×]|\\times|\\cdot(?!s)|\\approx|\{\})"
    r"|[✓✔∎]|\A\ufeff"
)
_BOLD = re.compile(r"(?<!\S)\*\*(?=[^\s\d(*])([^*\n]{1,300})(?<=\S)\*\*(?![\w(])")
_LIST_ITEM = re.compile(r"^[ \t]*- (?:[-−$]|[A-Za-zπ][\w{}\[\]()']* *[=≈](?! *[-−]))", re.MULTILINE)
_BULLET = re.compile(r"^[ \t]*- ", re.MULTILINE)
_WRAPPER = re.compile(r"\\(?:boxed|fbox|underline|mathclap|shoveleft|shoveright|lefteqn)\s*\{")
_COMMENT = re.compile(
    r"(?<![\\&])#.*|(?<![\\0-9])(?<![0-9] )%.*|(?<=[0-9] )% *[^\W\d]{2}.*|(?<!\S)//.*"
)
_CARRIES_ON = re.compile(r"(?:\\q?quad|\s)*(?:[+×·/]|\\times|\\cdot(?!s)|\{\}\s*[-+\\])")
_MAY_CARRY_ON = re.compile(r"(?:\\q?quad|\s)*(?:[-−–*]|\\(?:right|[bB]igg?r?)|[)\]])")
_UNFINISHED = re.compile(r"(?:[-−+×·/=≈]|(?<![\^*])\*|\\times|\\cdot|\\approx)(?:\s*\{\})?\s*$")
_WORD = re.compile(r"(?<![\\\w{])[^\W\d_]{2,}(?![\w(\[])")
_LONGEST_ROW = 400  # lines


@dataclass(frozen=True)
class WrittenRow:
    start: int
    text: str


def blank(match: re.Match[str]) -> str:
    return re.sub(r"[^\n]", " ", match[0])


def _body_alone(system: re.Match[str]) -> str:
    """An array of equations is no matrix."""
    spaces, (start, end) = blank(system), (k - system.start() for k in system.span("body"))
    return spaces[:start] + system["body"] + spaces[end:]


def outer(text: str) -> str:
    """The text with the inside of every bracket hidden, so that searches see the top level."""
    return _outer(text)[0]


def _outer(text: str) -> tuple[str, int]:
    pieces: list[str] = []
    depth = done = 0
    for match in _STRUCTURE.finditer(text):
        if match["open"]:
            depth += 1
            if depth == 1:
                pieces += [text[done : match.start()], "(" + "\0" * (len(match[0]) - 1)]
                done = match.end()
        elif match["close"] and depth:
            depth -= 1
            if depth == 0:
                pieces.append("\0" * (match.end() - done - 1) + ")")
                done = match.end()
    pieces.append("\0" * (len(text) - done) if depth else text[done:])
    return "".join(pieces), depth


def has_relation(text: str) -> bool:
    return RELATION.search(outer(text)) is not None


def is_wordy(text: str) -> bool:
    return sum(word not in GREEK for word in _WORD.findall(outer(text))) >= 2


def _unwrapped(text: str) -> str:
    """Without \\boxed{ and its closing brace, which may enclose a whole equation."""
    characters = list(text)
    for wrapper in _WRAPPER.finditer(text):
        characters[wrapper.start() : wrapper.end()] = " " * len(wrapper[0])
        depth = 1
        for brace in re.finditer(r"(?<!\\)[{}]", text[wrapper.end() : wrapper.end() + 5000]):
            depth += 1 if brace[0] == "{" else -1
            if depth == 0:
                characters[wrapper.end() + brace.start()] = " "
                break
    return "".join(characters)


def without_layout(work: str) -> str:
    text = _BOLD.sub(r"  \1  ", _COMMENT.sub(blank, work))
    if _LIST_ITEM.search(text):  # then a dash at the start of a line is no minus sign
        text = _BULLET.sub(blank, text)
    if "\\begin" in text:
        text = _SYSTEM.sub(_body_alone, _NOT_WORK.sub(blank, text))
    return _unwrapped(_LAYOUT.sub(blank, text))


def _pieces(text: str) -> Iterator[tuple[int, str, bool]]:
    """What stands between line ends and the \\\\ of an align, and whether a matrix is open."""
    matrices = start = 0
    characters = list(text)
    marks = rf"\\begin\{{{_MATRIX}\}}|\\end\{{{_MATRIX}\}}|\\\\|\n[ \t]*(?=\n)|\n|(?<!\\)&|\Z"
    for mark in re.finditer(marks, text):
        found = mark[0]
        if found.startswith(("\\begin", "\\end")):
            matrices = matrices + 1 if found[1] == "b" else max(0, matrices - 1)
        elif found == "&":
            characters[mark.start()] = "&" if matrices else " "
        elif found != "\\\\" or not matrices:
            if found.startswith("\n") and text.startswith("\n", mark.end()):
                matrices = 0  # a matrix that is never closed does not swallow the rest
            yield start, "".join(characters[start : mark.start()]), matrices > 0
            start = mark.end()


def _carries_on(row: str, following: str, adjacent: bool) -> bool:
    if _CARRIES_ON.match(following):
        return not is_wordy(following) or "\\" in following
    if not adjacent:
        return False
    if _UNFINISHED.search(row[-40:].rstrip()) and not is_wordy(row):
        return not has_relation(following) and not is_wordy(following)
    if has_relation(following) or is_wordy(following):
        return False
    return _outer(row)[1] > 0 or bool(_MAY_CARRY_ON.match(following) and following.strip("-−–* "))


def rows_of(work: str) -> list[WrittenRow]:
    """Lines, of which those that carry one formula on are joined."""
    text = without_layout(work)
    rows: list[WrittenRow] = []
    in_matrix, joined = False, 0
    for start, piece, opens_matrix in _pieces(text):
        if not piece.strip():
            continue
        last = rows[-1] if rows and joined < _LONGEST_ROW else None
        gap = start - last.start - len(last.text) if last else 0
        adjacent = work.count("\n", start - gap, start) <= 1
        if last and (in_matrix or _carries_on(last.text, piece, adjacent)):
            rows[-1], joined = WrittenRow(last.start, last.text + " " * gap + piece), joined + 1
        else:
            rows.append(WrittenRow(start, piece))
            joined = 0
        in_matrix = opens_matrix
    return rows
