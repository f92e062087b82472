"""Make a report as a user does, and read it back as a browser would."""

import base64
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

from click.testing import CliRunner

from regensim.display import pictures
from regensim_cli.main import regensim
from regensim_experiments.report.folders import read_results


def command(*arguments):
    return CliRunner().invoke(regensim, list(map(str, arguments)))


class Page(HTMLParser):
    """`tags` holds each tag with its attributes, and `rows` the texts of each table row."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.rows, self.text, self._in_cell = [], [], "", False
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self._in_cell:
            self.rows[-1][-1] += data

    @property
    def figures(self):
        """The words in each image."""
        addresses = [attributes["src"] for tag, attributes in self.tags if tag == "img"]
        return [svg_words(base64.b64decode(re.sub(r"^data:.*,", "", address))) for address in addresses]


def svg_words(data):
    return " ".join(node.text or "" for node in ElementTree.fromstring(data).findall(".//{*}text"))


def blocks(folder):
    """The folder's tables and charts, by name."""
    (result,) = read_results([folder], print)
    return {block.name: block for block in result.section.blocks}


def drawn(chart):
    """The axes of the chart's panels."""
    with pictures._house_style():
        return pictures._figure(chart, narrow=False).axes


def curves(axes):
    """The points of each line in the legend."""
    return {
        line.get_label(): line.get_xydata() for line in axes.lines if not line.get_label().startswith("_")
    }
