"""`regensim report` from end to end."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from regensim_experiments.report import page
from support.reports import Page, command, svg_words


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_one_page_holds_every_folder_and_refers_to_nothing_outside_itself(results):
    before = {path: path.read_bytes() for path in results.glob("*/*")}
    assert command("report", results, results / "paper").exit_code == 0
    assert [path.name for path in Path().iterdir()] == ["report.html"]
    assert before == {path: path.read_bytes() for path in results.glob("*/*")}
    html = Path("report.html").read_text(encoding="utf-8")
    read = Page(html)
    assert [tag for tag, _ in read.tags].count("section") == 4
    ids = [attributes["id"] for _, attributes in read.tags if "id" in attributes]
    links = {each[key] for _, each in read.tags for key in ("src", "srcset", "href") if key in each}
    assert len(set(ids)) == len(ids)
    assert {link for link in links if not link.startswith("data:")} <= {f"#{name}" for name in ids}
    assert not any(word in html for word in ("<script", "url(", "@import", str(results)))
    assert "wait: b is best" in read.text
    assert "overloaded" in read.text
    assert "Printed cells that were not computed: 35." in read.text


def test_saved_files_stand_beside_the_page_and_come_out_the_same_every_time(results):
    def saved(out):
        formats = [word for name in ("svg", "PNG", "markdown", "latex") for word in ("--save", name)]
        assert command("report", results / "paper", "--out", f"{out}/r.html", *formats).exit_code == 0
        return {path.relative_to(out).as_posix(): path.read_bytes() for path in Path(out).rglob("*.*")}

    files = saved("new/first")
    names = ("overview.svg", "overview.png", "table_2.md", "table_2.tex")
    assert files.keys() == {"r.html", *(f"r_files/paper/{name}" for name in names)}
    assert files["r_files/paper/overview.png"].startswith(b"\x89PNG")
    assert "Table 2" in svg_words(files["r_files/paper/overview.svg"])
    assert files == saved("second")


def test_a_shell_pattern_may_catch_files_and_folders_may_share_a_name(results):
    for parent in "ab":
        shutil.copytree(results / "paper", f"{parent}/run")
    Path("README.md").touch()
    outcome = command("report", "README.md", "a/run", "b/run", "--save", "markdown")
    assert "Passing over README.md" in outcome.stderr
    assert sorted(path.name for path in Path("report_files").iterdir()) == ["run", "run-2"]


def test_a_long_table_is_cut_on_the_page_but_saved_whole(results, monkeypatch):
    monkeypatch.setattr(page, "MOST_ROWS", 3)
    command("report", results / "paper", "--save", "markdown")
    read = Page(Path("report.html").read_text(encoding="utf-8"))
    assert "the first 3 of 15 rows" in read.text
    assert [tag for tag, _ in read.tags].count("tr") == 2 + 1 + 3
    assert Path("report_files/paper/table_2.md").read_text().count("\n|") == 2 + 2 + 15


def replacing(old, new):
    def change(path):
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new, 1))

    return change


def setting(key, value):
    return lambda path: path.write_text(json.dumps(json.loads(path.read_text()) | {key: value}))


def truncate(path):
    path.write_bytes(path.read_bytes()[:150])


@pytest.mark.parametrize(
    ("file", "harm", "message"),
    [
        ("sweep/manifest.json", Path.unlink, "sweep is not a result folder"),
        ("sweep/manifest.json", truncate, "damaged"),
        ("sweep/manifest.json", setting("format_version", 3), "format version 3"),
        ("sweep/manifest.json", setting("kind", "forecast"), "needs a later regensim"),
        ("sweep/manifest.json", setting("details", {}), "sweep is damaged"),
        ("sweep/manifest.json", setting("versions", []), "sweep is damaged"),
        ("sweep/estimates.csv", truncate, "estimates.csv is not a table"),
        ("sweep/estimates.csv", replacing("lower", "low"), "no column lower"),
        ("sweep/convergence.csv", Path.unlink, "cannot read sweep/convergence.csv"),
        ("data/series.csv", replacing("\nold,", "\nother,"), "data is damaged"),
        ("paper/tables.json", setting("format_version", 3), "later version"),
        ("paper/tables.json", replacing('"printed": "8"', '"printed": "eight"'), "paper is damaged"),
    ],
)
def test_a_damaged_or_newer_folder_is_named_and_an_earlier_report_is_kept(results, file, harm, message):
    folder = Path(file).parent
    shutil.copytree(results / folder, folder)
    harm(Path(file))
    Path("report.html").write_text("earlier")
    outcome = command("report", results / "paper", folder)
    assert outcome.exit_code == 2
    assert message in outcome.stderr
    assert Path("report.html").read_text() == "earlier"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "there is no folder nowhere"),
        (["paper/cells.csv"], "is a file; give the folder"),
        (["paper", "--out", "paper/cells.csv"], "must end in .html"),
        (["paper", "--out", "paper/cells.csv/report.html"], "cannot write to"),
    ],
)
def test_bad_arguments_are_refused(results, arguments, message):
    shutil.copytree(results / "paper", "paper")
    outcome = command("report", *arguments)
    assert outcome.exit_code == 2
    assert message in outcome.stderr


@pytest.mark.parametrize("package", ["matplotlib", "jinja2"])
def test_without_the_extra_it_says_how_to_install_it(results, monkeypatch, package):
    monkeypatch.setitem(sys.modules, package, None)
    outcome = command("report", results)
    assert outcome.exit_code == 2
    assert "pip install matplotlib jinja2" in outcome.stderr
