"""A paper's table as a sheet."""

from regensim_experiments.papers.result import Entry, PaperTable
from regensim_experiments.sheets.papers import paper_sheet
from regensim_experiments.sheets.text_tables import markdown_table


def test_a_table_keeps_its_layout_with_ours_beside_the_printed_value_and_a_footnote():
    def entry(n, method, column, value, **more):
        return Entry(labels={"n": n, "method": method}, column=column, value=value, **more)

    entries = [
        entry("10", "a", "mean", 1.234, printed="1.23", verdict="agrees"),
        entry("10", "a", "half_width", 0.5, printed="5.00", verdict="misprint", note="A slipped point."),
        entry("10", "b", "mean", 2),
        entry("10", "b", "half_width", 0.25),
        entry("20", "a", "mean", 1.5, verdict="agrees", note="Printed as a sign."),
    ]
    layout = {"rows": ["n"], "across": ["method"], "columns": [["mean", "half_width"]]}
    table = PaperTable(id="7", title="Means", role="printed", entries=entries, **layout)
    assert markdown_table(paper_sheet(table, is_addition=False)).splitlines() == [
        "**Table 7. Means**",
        "",
        "| n |  | method = a | printed | method = b |",
        "| :-- | :-- | --: | --: | --: |",
        "| 10 | mean | 1.23 | 1.23 | 2 |",
        "|  | half width | 0.50 | 5.00 (a) | 0.25 |",
        r"| 20 | mean | 1.5 | \- (b) |  |",
        "",
        "(a) misprint: A slipped point.",
        "",
        "(b) Printed as a sign.",
    ]
