"""The HTML page. It has no script, and its figures are images inside it, so it loads nothing."""

import base64
import re
from collections.abc import Sequence
from typing import Any

import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from regensim.display.charts import Chart
from regensim.display.escaping import visible
from regensim.display.notation import as_html, as_unicode
from regensim.display.pictures import MOST_PANELS, render
from regensim.display.sheet import Sheet
from regensim.version import __version__
from regensim_experiments.report.folders import Result
from regensim_experiments.sheets.wording import Wording

MOST_ROWS = 1000


def page(results: Sequence[Result]) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    environment.filters |= {
        "picture": _picture,
        "number": _number,
        "typeset": _typeset,
        "plain": as_unicode,
        "signs": _signs,
        "nickname": _nickname,
        "yaml": _yaml,
    }
    environment.tests["sheet"] = lambda block: isinstance(block, Sheet)
    environment.globals |= {
        "zip": zip,
        "version": __version__,
        "most_rows": MOST_ROWS,
        "most_panels": MOST_PANELS,
    }
    return environment.get_template("page.html").render(results=results)


def _printable(value: Any) -> Any:
    if isinstance(value, Markup) or not isinstance(value, str):
        return value
    return "\n".join(map(visible, value.split("\n")))


def _typeset(text: str) -> Markup:
    return Markup(as_html(_printable(text)))


def _picture(chart: Chart, narrow: bool = False) -> dict[str, Any]:
    picture = render(chart, "svg", narrow=narrow)
    address = f"data:image/svg+xml;base64,{base64.b64encode(picture.data).decode()}"
    return {"address": address, "width": picture.width, "height": picture.height}


def _number(text: str) -> str:
    """Typeset signs in place of their stand-ins."""
    text = re.sub(r"^(± )?-$", "\\1\N{EN DASH}", text).replace("-", "\N{MINUS SIGN}")
    return re.sub(r"(?<=\d)x$", "\N{MULTIPLICATION SIGN}", text)


def _signs(sentence: str) -> str:
    """Typeset a margin of error, and keep an equation on one line."""
    sentence = re.sub(r"(?<=\d) \+/- (?=\d)", " ± ", sentence)
    return re.sub(r" ([=±]) ", "\N{NO-BREAK SPACE}\\1\N{NO-BREAK SPACE}", sentence)


def _nickname(block: Sheet | Chart) -> str:
    """Its number, or else what its file is called."""
    name = as_unicode(Wording({}).name(block.name.removeprefix("table_")))
    return block.label if re.search(r"\d", block.label) else name[:1].upper() + name[1:]


def _yaml(spec: Any) -> str:
    return yaml.safe_dump(spec, sort_keys=False, allow_unicode=True, default_flow_style=None, width=90)
