"""`regensim analyze`."""

import re
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from regensim_cli.main import NO_ANSWER
from regensim_cli.options import json_option
from regensim_experiments.readers.form import CHOICES, Form


class _Probability(click.ParamType):
    name = "probability"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        text = str(value).strip().lower().replace("median", "p50")
        percent = re.fullmatch(r"p(.*)|(.*)%", text)
        try:
            return float(f"{percent[1] or percent[2]}e-2" if percent else text)
        except ValueError:
            self.fail(f"write it like 0.9 or 90%, not {value!r}", param, ctx)


def _settling(name: str, meaning: str) -> Any:
    return click.option(f"--{name}", type=click.Choice(CHOICES[name]), help=meaning)


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "--column", "columns", multiple=True, metavar="NAME", help="What to estimate, or A-B. Can be repeated."
)
@click.option(
    "--quantile",
    "quantiles",
    multiple=True,
    type=_Probability(),
    metavar="P",
    help="Like 0.9. Can be repeated.",
)
@click.option(
    "--confidence", type=_Probability(), default=0.95, show_default=True, metavar="P", help="Level."
)
@click.option("--precision", metavar="1%|X", help="Say how much more data this half-width needs.")
@click.option(
    "--warmup",
    type=float,
    metavar="X",
    help="Cut to this time or, without times, this many rows.  [default: find]",
)
@click.option("--time", metavar="NAME", help="Each value is a level that holds from this time to the next.")
@click.option("--weight", metavar="NAME", help="Weigh each value by this column.")
@click.option(
    "--regenerate-at",
    metavar="0|NAME|NAME=0",
    help="Start a cycle at this value, or where this column is true.",
)
@click.option("--replication", metavar="NAME", help="The column that tells independent runs apart.")
@click.option("--pool", is_flag=True, help="The files are independent runs of one system.")
@click.option("--group", "groups", multiple=True, metavar="NAME", help="Estimate for each value of a column.")
@click.option("--control", "controls", multiple=True, metavar="NAME=MEAN", help="A column of known mean.")
@click.option(
    "--paired", is_flag=True, help="Add each file's, group's or column's difference from the first."
)
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook, by name or number.")
@click.option("--delimiter", metavar="CHAR", help="Or tab, space, or none for one column.  [default: detect]")
@_settling("decimal", "The decimal mark.")
@_settling("thousands", "The mark that groups digits.")
@click.option("--skip", type=click.IntRange(0), metavar="N", help="Leave out the first N lines.")
@click.option(
    "--footer", type=click.IntRange(0), metavar="N", help="Leave out the last N lines.  [default: totals]"
)
@_settling("quotes", "Whether double quotes enclose cells.")
@_settling("hashes", "What lines that begin with # are.")
@_settling("clock", "What a time like 03:25 means.")
@_settling("dates", "What a date like 01/02/2024 means.")
@click.option("--encoding", metavar="NAME", help="Like cp1251.  [default: detect]")
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), metavar="DIR", help="Write result files here."
)
@json_option
def analyze(
    files: Sequence[str],
    quantiles: Sequence[float],
    confidence: float,
    precision: str | None,
    warmup: float | None,
    pool: bool,
    paired: bool,
    out: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Give intervals for simulation output made elsewhere.

    Each FILE is a CSV or similar, a workbook, a Parquet file, or - for standard input. The files of Ciw,
    simmer, JMT and OMNeT++ are recognised. A column is named by its header, or by its number from 1.
    """
    from regensim.diagnosis.series_estimates import SeriesRequest
    from regensim.display.readings import Reading
    from regensim.estimators.precision import Precision
    from regensim_cli.console import note, print_json
    from regensim_cli.estimates import show_estimates, show_warnings
    from regensim_experiments.readers.roles import Selection
    from regensim_experiments.tasks.analyze import Question, answer, write_results

    form = Form(**{field.name: options.pop(field.name) for field in fields(Form)})
    question = Question(
        files=files,
        selection=Selection(**options),
        request=SeriesRequest(
            confidence=confidence,
            precision=None if precision is None else Precision.parse(precision),
            quantiles=tuple(dict.fromkeys(quantiles)),
            warmup=warmup,
        ),
        paired=paired,
        pool=pool,
        form=form,
    )
    analysis = answer(question)
    notes = list(analysis.notes)
    for estimate in analysis.estimates:
        prefix = f"{estimate.measure}: " if len(analysis.estimates) > 1 else ""
        notes += [prefix + line for line in estimate.notes]
    if as_json:
        print_json(analysis.table.records())
        for line in notes:
            note(line)
    else:
        show_estimates([Reading(estimate, estimate.measure) for estimate in analysis.estimates], notes)
    show_warnings(analysis.estimates)
    if out is not None:
        write_results(question, analysis, out)
        note(f"Results are in {out}")
    if not all(estimate.trusted for estimate in analysis.estimates):
        click.get_current_context().exit(NO_ANSWER)
