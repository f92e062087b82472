"""What is said about a paper's run, and about a check."""

from dataclasses import replace
from pathlib import Path

from regensim_cli.console import out, text
from regensim_cli.tables import show_sheet
from regensim_experiments.papers.check import Findings
from regensim_experiments.papers.result import PaperResult, tally
from regensim_experiments.sheets.papers import footnote, paper_sheet, value_text


def show_paper(result: PaperResult) -> None:
    out.print(text(result.title, "bold"))
    has_printed = any(table.role == "printed" for table in result.tables)
    if has_printed:
        out.print(text(f"Our values, beside the printed ones. Seed {result.seed}."))
    for table in result.tables:
        is_addition = has_printed and table.role == "added"
        label = f"Table {table.id}{' (not in the paper)' * is_addition}"  # The id is what --table takes.
        out.print()
        show_sheet(replace(paper_sheet(table, is_addition=is_addition), label=label))
    out.print()
    _show_line(tally(result), result.failed)


def show_findings(findings: Findings, baseline: Path | None) -> None:
    """Only what is wrong, a line each, and then the tally."""
    for table in findings.result.tables:
        for entry in table.entries:
            if entry.verdict == "fail":
                values = f"printed {entry.printed}, ours {value_text(entry)}"
                _show_line(f"Table {table.id} {entry.row} {entry.column}: {values}; {footnote(entry)}")
        for cell in table.missing:
            _show_line(f"Table {table.id} {cell}: printed, but not computed")
    for departure in findings.departures:
        _show_line(f"Table {' '.join(departure.cell)} departs from the baseline: {departure.reason}")
    against = f"; {len(findings.departures)} depart from {baseline}" if baseline else ""
    _show_line(tally(findings.result) + against, findings.failed)


def _show_line(line: str, alarming: bool = False) -> None:
    out.print(text(line, "bold red" if alarming else ""), soft_wrap=True)
