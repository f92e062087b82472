"""Keep a name from a spec or a data file plain text, in whatever it is written into."""

import re
import unicodedata

# Control characters, line separators, overrides of the writing direction, undecodable bytes, non-characters.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

# Inline markup; what would open a list or underline a heading; and what would make a bare address a link.
_MARKDOWN = re.compile(r"[\\`*_\[\]<>|&#~$]|^[-+=](?![\d.])|:(?=//)|(?<=www)\.")
_LIST_NUMBER = re.compile(r"^(\d+)([.)](?: |$))")

# pdfLaTeX stops at a Greek letter in text, and queues' parameters are named with them.
GREEK = {
    unicodedata.lookup(f"GREEK SMALL LETTER {name.replace('lambda', 'lamda')}"): name
    for name in re.findall(
        r"\w+",
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
        "upsilon phi chi psi omega",
    )
}
# Each sign in ASCII and in LaTeX.
SIGNS = {
    "\N{MINUS SIGN}": ("-", "-"),
    "\N{MULTIPLICATION SIGN}": ("x", r"\times"),
    "±": ("+/-", r"\pm"),
    "≤": ("<=", r"\le"),
    "≥": (">=", r"\ge"),
    "\N{DAGGER}": ("~", r"\dagger"),
}
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "{}$&#_%"}
    | {character: f"{{{character}}}" for character in "[]*"}  # After \\ these would be its arguments.
    | {letter: f"$\\{name}$" for letter, name in GREEK.items()}
    | {sign: f"${command}$" for sign, (_, command) in SIGNS.items()}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
    }
)
_LIGATURE = re.compile(r"([-',])(?=\1)")


def visible(text: str) -> str:
    """The text with each unprintable character spelt out, as Python would."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def one_line(text: str) -> str:
    return visible(" ".join(text.split()))


def escape_markdown(text: str) -> str:
    return _LIST_NUMBER.sub(r"\1\\\2", _MARKDOWN.sub(r"\\\g<0>", one_line(text)))


def escape_latex(text: str) -> str:
    return _LIGATURE.sub(r"\1{}", one_line(text).translate(_LATEX))
