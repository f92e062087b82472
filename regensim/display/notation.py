"""Formulas in a paper's labels, like `$hat{r}_{CT}$`, and their forms in Unicode, ASCII, HTML and LaTeX.

A formula is parsed and written anew, so nothing that a user types reaches a page as markup. Only text that
went through `with_formulas` has any: elsewhere a dollar is a dollar.
"""

import html
import re
import unicodedata
from collections.abc import Callable

from regensim.display.escaping import GREEK, SIGNS, escape_latex

NO_BREAK = "\N{NO-BREAK SPACE}"
_OPEN, _CLOSE = "\ufdd0", "\ufdd1"  # Unicode keeps these for a program's own use.

_LETTER = f"[A-Za-z{''.join(GREEK)}]"
_SCRIPT = rf"(?:{_LETTER}|[0-9]|\{{(?:{_LETTER}|[-0-9,+])++\}})"
_ATOM = re.compile(
    rf"(?:(?P<accent>hat|bar)\{{(?P<letter>{_LETTER})\}}"
    rf"|(?P<base>[A-Za-z]++|{_LETTER}|[-0-9.,+=/<>()\[\] {NO_BREAK}{''.join(SIGNS)}]))"
    rf"(?P<prime>'?)(?:_(?P<below>{_SCRIPT}))?(?:\^(?P<above>{_SCRIPT}))?"
)
# No space just inside the dollars and no digit after them, so that "$5 to $10" is no formula.
_TYPED = re.compile(r"\$(?! )([^$]+)(?<! )\$(?!\d)")
_MARKED = re.compile(f"{_OPEN}([^{_OPEN}{_CLOSE}]*){_CLOSE}")

_ACCENTS = {"hat": "\N{COMBINING CIRCUMFLEX ACCENT}", "bar": "\N{COMBINING MACRON}", "": ""}
_LOWERED = str.maketrans("0123456789i", "₀₁₂₃₄₅₆₇₈₉ᵢ")
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_IN_ASCII = str.maketrans(GREEK | {sign: spelt for sign, (spelt, _) in SIGNS.items()})
_IN_LATEX = str.maketrans(
    {letter: rf"\{name} " for letter, name in GREEK.items()}
    | {sign: f"{command} " for sign, (_, command) in SIGNS.items()}
    | {NO_BREAK: " "}
)


def with_formulas(text: str) -> str:
    """The text with its formulas marked, each as one word. What does not parse stays as it was typed."""

    def marked(found: re.Match[str]) -> str:
        return found[0] if _ATOM.sub("", found[1]) else _OPEN + found[1].replace(" ", NO_BREAK) + _CLOSE

    return _TYPED.sub(marked, text)


def as_unicode(text: str) -> str:
    def atom(base: str, accent: str, prime: str, below: str, above: str) -> str:
        above = above.translate(_RAISED) if above.lstrip("-").isdecimal() else above and f"^{above}"
        return base + _ACCENTS[accent] + "\N{PRIME}" * len(prime) + below.translate(_LOWERED) + above

    return _written(text, str, atom)


def as_ascii(text: str) -> str:
    """Formulas, Greek letters and signs are spelt out. Other letters are left as they are."""

    def atom(base: str, accent: str, prime: str, below: str, above: str) -> str:
        return base + (accent and f"-{accent}") + prime + below + (above and f"^{above}")

    return _written(text, str, atom).translate(_IN_ASCII)


def as_html(text: str) -> str:
    def atom(base: str, accent: str, prime: str, below: str, above: str) -> str:
        tag = "i" if len(base) == 1 and unicodedata.category(base).startswith("L") else ""
        parts = (
            (tag, base + _ACCENTS[accent]),
            ("", "\N{PRIME}" * len(prime)),
            ("sub", below),
            ("sup", above),
        )
        escaped = ((tag, html.escape(part).replace("-", "\N{MINUS SIGN}")) for tag, part in parts if part)
        return "".join(f"<{tag}>{part}</{tag}>" if tag else part for tag, part in escaped)

    return _written(text, html.escape, atom, '<span class="formula">{}</span>')


def as_latex(text: str) -> str:
    def atom(base: str, accent: str, prime: str, below: str, above: str) -> str:
        base = rf"\{accent}{{{base}}}" if accent else rf"\mathrm{{{base}}}" if len(base) > 1 else base
        base = "{}" if base.isspace() and prime + below + above else base
        scripts = (below and f"_{{{below}}}") + (
            rf"^{{\prime {above}}}" if prime else above and f"^{{{above}}}"
        )
        return (base + scripts).translate(_IN_LATEX)

    def words(part: str) -> str:
        """Escaping strips the spaces that part the words from a formula."""
        return " " * part[:1].isspace() + escape_latex(part) + " " * part[-1:].isspace()

    return _written(text, words, atom, "${}$").strip()


def _written(text: str, words: Callable[[str], str], atom: Callable[..., str], frame: str = "{}") -> str:
    def formula(source: str) -> str:
        atoms = (found.groupdict("") for found in _ATOM.finditer(source))
        return "".join(
            atom(each["base"] or each["letter"], each["accent"], each["prime"], *scripts)
            for each in atoms
            for scripts in [(each["below"].strip("{}"), each["above"].strip("{}"))]
        )

    parts = enumerate(_MARKED.split(text))
    return "".join(frame.format(formula(part)) if index % 2 else words(part) for index, part in parts)
