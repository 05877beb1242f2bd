"""A table as LaTeX. It needs no package but graphicx."""

import re
import unicodedata

from ..tables import Table

_ONE_COLUMN = 62  # characters; a wider table spans both columns of a page
_ESCAPES = str.maketrans(
    {special: f"\\{special}" for special in "&%#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': "''",
        "`": r"\`{}",
        "[": "{[}",  # after the end of a row, [ and * would be read as its options
        "*": "{*}",
        # As text, these would bring a Type 3 font into the paper on a small installation of TeX.
        "$": r"$\$$",
        "±": r"$\pm$",
        "×": r"$\times$",
        "−": "$-$",
        "≤": r"$\le$",
        "≥": r"$\ge$",
    }
    # pdfLaTeX knows accented Latin letters, but Greek ones only as mathematics.
    | {
        letter: "$\\{}$".format(unicodedata.name(letter).split()[-1].lower().replace("md", "mbd"))
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    }
)


def escaped(text: str) -> str:
    """LaTeX that prints the `text` as it is."""
    text = "".join(c if c.isprintable() else " " for c in unicodedata.normalize("NFC", text))
    text = text.translate(_ESCAPES).replace("+/-", r"$\pm$")
    text = re.sub(r"(?<![\w$-])-(?=\d)", "$-$", text)
    return re.sub("-(?=-)", "-{}", text)  # or two would join into a dash


def latex_text(table: Table, label: str) -> str:
    r"""A floating table to `\input`, which shrinks if it is too wide. `label` is for `\ref`."""
    columns = zip(table.headers, *table.rows, strict=True)
    width = sum(2 + max(map(len, column)) for column in columns)
    kind = "table" if width <= _ONE_COLUMN else "table*"
    sides = "".join("l" if is_words else "r" for is_words in table.word_columns())
    head, *rows = (" & ".join(map(escaped, row)) + r" \\" for row in (table.headers, *table.rows))
    lines = [
        r"% Needs \usepackage{graphicx}.",
        rf"\begin{{{kind}}}",
        r"\centering\small",
        rf"\caption{{{escaped(table.caption)}}}",
        rf"\label{{tab:{label}}}\smallskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{sides}}}",
        *(r"\hline", head, r"\hline", *rows, r"\hline"),
        r"\end{tabular}}",
        rf"\end{{{kind}}}",
    ]
    return "\n".join(lines) + "\n"
