"""A figure as a LaTeX file of its own."""

from __future__ import annotations

from ...derivation.figures import Figure
from . import latex_preamble, to_tikz

# A page the size of the figure, without the standalone class, which not every TeX has.
_CROPPED = r"""\setlength{\linewidth}{200cm}
\newsavebox{\figurebox}
\sbox{\figurebox}{\setlength{\fboxrule}{0pt}\fbox{%%
%s}}
\ifLuaTeX\let\pdfpagewidth\pagewidth\let\pdfpageheight\pageheight\fi
\pdfpagewidth=\wd\figurebox
\pdfpageheight=\dimexpr\ht\figurebox+\dp\figurebox\relax
\hoffset=-1in \voffset=-1in
\shipout\hbox{\usebox{\figurebox}}"""


def figure_fragment(figure: Figure) -> str:
    from ..latex_characters import stand_ins

    picture = to_tikz(figure)
    needs = r"\usepackage[T1]{fontenc}\usepackage{amsmath}" + latex_preamble([figure])
    comment = "% The preamble needs: " + needs.replace("\n", "")
    characters = stand_ins(picture).replace("\n", "%\n")
    return f"{comment}\n{{%\n{characters}{picture}}}%\n"


def figure_page(figure: Figure) -> str:
    from ..latex import page

    return page("", _CROPPED % to_tikz(figure), latex_preamble([figure]))
