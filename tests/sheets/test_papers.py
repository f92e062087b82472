"""A paper's table as a sheet."""

import pytest

from regensim.display.text_tables import markdown_table
from regensim.errors import InputError
from regensim_experiments.papers.files import wide_table
from regensim_experiments.papers.result import Entry, PaperResult, PaperTable
from regensim_experiments.papers.tally import Tally
from regensim_experiments.sheets.digits import input_text, value_text
from regensim_experiments.sheets.papers import paper_sheets
from support.papers import run_edited


def entry(column="mean", value=10.0, n="10", method="a", **more):
    return Entry(labels={"n": n, "method": method}, column=column, value=value, **more)


def paper(entries, columns, **names):
    layout = {"rows": ["n"], "across": ["method"], "columns": columns}
    table = PaperTable(id="7", title="Means", role="printed", entries=entries, **layout)
    return PaperResult(format_version=2, name="a", title="a", seed=1, tables=[table], names=names)


def markdown(result, **options):
    return markdown_table(*paper_sheets(result, **options))


def test_the_printed_line_goes_beneath_ours_and_an_error_beside_its_estimate():
    entries = [
        entry("mean", 1.234, printed="1.23", verdict="agrees"),
        entry("half_width", 0.5, printed="5.00", verdict="misprint", note="A slipped point."),
        entry("mean", 2, method="b"),
        entry("half_width", 3, method="b"),
        entry("mean", 1.5, n="20", verdict="agrees", note="Printed as a sign."),
    ]
    result = paper(entries, [["mean", "half_width"]], **{"mean": "$r_1$", "method=b": "best"})
    assert list(filter(None, markdown(result).splitlines())) == [
        "**Table 7. Means**",
        "| n | r₁ ± half-width, method = a | r₁ ± half-width, best |",
        "| :-- | --: | --: |",
        "| 10 | 1.23 ± 0.50 | 2 ± 3 |",
        "| *paper* | *1.23 ± 5.00 (a)* |  |",
        "| 20 | 1.500 |  |",
        r"| *paper* | *\- (b)* |  |",
        "The paper's line is beneath ours, and agrees unless marked.",
        "(a) Misprint. A slipped point.",
        "(b) Printed as a sign.",
    ]
    assert "paper" not in markdown(result, ours_alone=True)


@pytest.mark.parametrize(
    ("value", "error", "printed", "text"),
    [
        (10.00312, 0.012, "10.00246", "10.00"),
        (10.00312, 0.00012, "10.0", "10.0"),
        (123456.0, 4000, "75604.48", "123000"),
        (0.3412, 0.11, "", "0.34"),
        (-0.004, 0.4, "", "0.0"),
        (0.97312, 0, "0.97", "0.973"),
    ],
)
def test_digits_stop_at_our_error_or_at_the_papers(value, error, printed, text):
    assert value_text(entry(value=value, sd=5 * error, reruns=25, printed=printed)) == text


@pytest.mark.parametrize(
    ("value", "band", "verdict", "weak"),
    [
        (10, (5.1, 19.9), "agrees", 0),
        (10, (5.04, 12), "agrees", 1),
        (10, (9, 20), "agrees", 1),
        (-10, (-21, -9), "agrees", 1),
        (10, (1, 30), "misprint", 0),
    ],
)
def test_agreement_is_weak_where_a_factor_of_two_would_pass(value, band, verdict, weak):
    judged = {"printed": f"{value:.1f}", "verdict": verdict, "lower": band[0], "upper": band[1]}
    result = paper([entry(value=value, reruns=20, **judged)], [["mean"]])
    counts = Tally.of(result.tables).counts
    assert (counts["weak"], counts[verdict]) == (weak, 1 - weak)
    assert markdown(result).count("(†)") == 2 * weak
    assert result.table.records()[0].items() >= {"verdict": verdict, "weak": weak}.items()


def test_a_long_run_is_not_called_a_mean_over_reruns():
    text = markdown(paper([entry("long_run_mean", reruns=25, pooled=25)], [["long_run_mean"]]))
    assert ("one long run" in text, "means over" in text) == (True, False)


@pytest.mark.parametrize(
    "setting",
    [
        "show={groups: gone}",
        "show={groups: n0, across: r0}",
        "show={columns: [correlation]}",
        "show={rows: state, across: []}",
        "show={columns: [[gone, correlation, variance_ratio, mean_cycle_length]]}",
    ],
)
def test_no_way_of_showing_a_table_loses_a_cell_or_changes_its_file(setting):
    plain, shown = (
        run_edited("iglehart_lewis", f"tables.2.{each}", tables=["2"]) for each in ("show=null", setting)
    )
    (sheet,) = paper_sheets(shown, ours_alone=True)
    texts = [cell.text for row in sheet.rows for cell in row.cells[sheet.stub :] if cell.text]
    assert sorted(texts) == sorted(map(value_text, plain.entries.values()))
    assert wide_table(*shown.tables) == wide_table(*plain.tables)


def test_a_label_is_shown_in_one_place():
    with pytest.raises(InputError, match="r0 may stand only once"):
        run_edited("iglehart_lewis", "tables.2.show={groups: r0, across: r0}", tables=["2"])


@pytest.mark.parametrize(
    ("value", "text"),
    [(1.46824, "1.46824"), (29996.31, "30000"), (9.999921, "10.00"), (0.08109512, "0.08110")],
)
def test_an_input_is_shown_as_typed_or_else_rounded(value, text):
    assert input_text(entry(value=value)) == text


def test_an_estimate_stays_next_to_its_error_above_a_longer_printed_one():
    mean = entry(sd=0.2, reruns=20, printed="10.00246", verdict="agrees")
    error = entry("std_error", 0.05, printed="0.05599", verdict="agrees")
    (sheet,) = paper_sheets(paper([mean, error], [["mean", "std_error"]]))
    assert ([row.cells[1].text for row in sheet.rows], sheet.padding(1)) == (["10.00", "10.00246"], ["", ""])
