"""The section of a paper, or of any spec with studies."""

from pathlib import Path

from regensim.display.notation import with_formulas
from regensim_experiments.papers.files import load_paper
from regensim_experiments.papers.judging import FEWEST_RERUNS
from regensim_experiments.papers.tally import Tally
from regensim_experiments.report.content import Section
from regensim_experiments.report.overview import overview
from regensim_experiments.report.study_charts import study_charts
from regensim_experiments.sheets.papers import paper_sheets
from regensim_experiments.sheets.wording import Wording
from regensim_experiments.store.manifest import Manifest


def paper_section(folder: Path, manifest: Manifest, *, ours_alone: bool = False) -> Section:
    paper = load_paper(folder)
    printed = [table for table in paper.tables if table.role == "printed"]
    tally = Tally.of(paper.tables)
    charts = [
        None if ours_alone else overview(printed),
        *study_charts(folder, manifest.files, Wording(paper.names)),
    ]
    warnings = []
    if tally.counts["fail"]:
        warnings.append(f"Printed cells that fail: {tally.counts['fail']}.")
    if tally.missing:
        warnings.append(f"Printed cells that were not computed: {tally.missing}.")
    if unjudged := sum(
        bool(each.printed and not each.verdict) for table in printed for each in table.entries
    ):
        reason = f"A verdict needs {FEWEST_RERUNS} reruns or more, and a spec that --set has not changed."
        warnings.append(f"Printed cells that were not judged: {unjudged}. {reason}")
    return Section(
        title=with_formulas(paper.title),
        kind="Reproduction" if printed else "Study",
        blocks=[*filter(None, charts), *paper_sheets(paper, ours_alone=ours_alone)],
        warnings=warnings,
        introduction=with_formulas(paper.introduction),
        tally=tally if tally.judged else None,
    )
