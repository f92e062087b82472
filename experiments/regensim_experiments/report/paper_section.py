"""The section of a paper, or of any spec with studies."""

from pathlib import Path

from regensim_experiments.papers.files import load_paper
from regensim_experiments.papers.judging import FEWEST_RERUNS
from regensim_experiments.papers.result import VERDICTS, count_verdicts
from regensim_experiments.report.content import Section
from regensim_experiments.report.overview import overview
from regensim_experiments.report.study_charts import study_charts
from regensim_experiments.sheets.papers import paper_sheet
from regensim_experiments.store.manifest import Manifest


def paper_section(folder: Path, manifest: Manifest) -> Section:
    paper = load_paper(folder)
    printed = [table for table in paper.tables if table.role == "printed"]
    counts = count_verdicts(printed)
    sheets = [
        paper_sheet(table, is_addition=bool(printed) and table.role == "added") for table in paper.tables
    ]
    warnings = []
    if counts["fail"]:
        warnings.append(f"Printed cells that fail: {counts['fail']}.")
    if missing := sum(len(table.missing) for table in printed):
        warnings.append(f"Printed cells that were not computed: {missing}.")
    if unjudged := sum(
        bool(each.printed and not each.verdict) for table in printed for each in table.entries
    ):
        reason = f"A verdict needs {FEWEST_RERUNS} reruns or more, and a spec that --set has not changed."
        warnings.append(f"Printed cells that were not judged: {unjudged}. {reason}")
    return Section(
        title=paper.title,
        kind="Reproduction" if printed else "Study",
        blocks=[*filter(None, [overview(printed)]), *study_charts(folder, manifest.files), *sheets],
        warnings=warnings,
        verdicts={verdict: counts[verdict] for verdict in VERDICTS} if counts.total() > counts[""] else {},
    )
