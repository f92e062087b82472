"""Formulas are translated, and whatever else stands between dollars stays text."""

import random
import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from regensim.display.notation import as_ascii, as_html, as_latex, as_unicode, with_formulas
from support.reports import Page

PIECES = [*"$$$$_^{}'<>&% 1aτ\\\ufdd0\ufdd1", "hat{", "bar{W}", "_1", "^{-2}", "input", "<b>"]


def test_a_formula_in_each_form():
    text = with_formulas("var $hat{r}_{CT} ± τ_1^2$ & $SD'$")
    assert as_unicode(text).split() == ["var", "r\u0302CT", "±", "τ₁²", "&", "SD\N{PRIME}"]
    assert " ".join(as_ascii(text).split()) == "var r-hatCT +/- tau1^2 & SD'"
    assert as_latex(text).replace(" ", "") == r"var$\hat{r}_{CT}\pm\tau_{1}^{2}$\&$\mathrm{SD}^{\prime}$"
    assert "<i>τ</i><sub>1</sub><sup>2</sup></span> &amp; " in as_html(text)


@pytest.mark.parametrize("text", ["$5 to $10", r"$\input{x}$", "$a_1_2$", "${a$", "$50%$", "$$"])
def test_what_is_no_formula_stays_as_typed(text):
    assert with_formulas(text) == text


@given(st.lists(st.sampled_from(PIECES)).map("".join))
def test_no_text_becomes_a_tag_or_a_command(typed):
    text = with_formulas(f"${typed}$")
    assert dict(Page(as_html(text)).tags).keys() <= {"span", "i", "sub", "sup"}
    ours = r"\\(text[a-z]+|hat|bar|mathrm|prime|tau|[{}$&%_])"
    assert "\\" not in re.sub(ours, "", as_latex(text))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_any_formula_compiles(tmp_path):
    rng = random.Random(1)
    pieces = [piece for piece in PIECES if piece not in "$\ufdd0\ufdd1"]
    typed = {f"${''.join(rng.choices(pieces, k=4))}$" for _ in range(5000)}
    formulas = [as_latex(with_formulas(each)) for each in sorted(typed) if with_formulas(each) != each]
    assert len(formulas) > 200
    lines = [r"\documentclass{article}\begin{document}", *formulas, r"\end{document}"]
    (tmp_path / "a.tex").write_text("\n\n".join(lines))
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, input="")
    assert done.returncode == 0, done.stdout
