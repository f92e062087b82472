"""What is said about a paper's run, and about a check."""

from pathlib import Path

from regensim.display.notation import with_formulas
from regensim_cli.console import out, text
from regensim_cli.tables import show_paragraph, show_sheet
from regensim_experiments.papers.check import Findings
from regensim_experiments.papers.result import PaperResult
from regensim_experiments.papers.tally import Tally
from regensim_experiments.sheets.digits import value_text
from regensim_experiments.sheets.papers import footnote, paper_sheets


def show_paper(result: PaperResult, *, ours_alone: bool = False) -> None:
    show_paragraph(with_formulas(result.title), "bold")
    out.print()
    if result.introduction:
        show_paragraph(with_formulas(result.introduction))
        out.print()
    for sheet in paper_sheets(result, ours_alone=ours_alone):
        show_sheet(sheet)
        if sheet.notes:
            out.print()
    show_paragraph(f"{Tally.of(result.tables)} The seed was {result.seed}.", "bold red" * result.failed)


def show_findings(findings: Findings, baseline: Path | None) -> None:
    """Only what is wrong, a line each, and then the tally."""
    for table in findings.result.tables:
        for entry in table.entries:
            if entry.verdict == "fail":
                values = f"printed {entry.printed}, ours {value_text(entry)}"
                _show_line(f"Table {table.id} {entry.row} {entry.column}: {values}. {footnote(entry)}")
        for cell in table.missing:
            _show_line(f"Table {table.id} {cell}: printed, but not computed")
    for departure in findings.departures:
        _show_line(f"Table {' '.join(departure.cell)} departs from the baseline: {departure.reason}")
    against = f" Departures from {baseline}: {len(findings.departures)}." if baseline else ""
    _show_line(f"{findings.result.name}: {Tally.of(findings.result.tables)}{against}", findings.failed)


def _show_line(line: str, alarming: bool = False) -> None:
    out.print(text(line, "bold red" if alarming else ""), soft_wrap=True)
