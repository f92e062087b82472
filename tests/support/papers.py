"""Run a paper's spec with changes, judged as if the file itself had been edited."""

from dataclasses import replace

from regensim_experiments.api.run_spec import open_spec
from regensim_experiments.execution.runner import RunOptions
from regensim_experiments.papers.run import run_paper


def run_edited(spec, *settings, reruns=None, tables=(), seed=None, out=None):
    """`spec` is a name, a path or a dict. Each setting is `path=value`, as for --set."""
    document = replace(open_spec(spec, seed, settings), changed=())
    return run_paper(document, RunOptions(jobs=1, out=out), reruns=reruns, tables=tables)


def entries(result):
    """Every entry, those of input tables included, by table, row and column."""
    return {(table.id, entry.row, entry.column): entry for table in result.tables for entry in table.entries}


def failures(result):
    return [key for key, entry in entries(result).items() if entry.verdict == "fail"]


def queue_spec(interarrival, service):
    """The spec of a queue. A number stands for the exponential law with that mean."""
    laws = [
        law if isinstance(law, dict) else {"dist": "exponential", "mean": law}
        for law in (interarrival, service)
    ]
    return {"kind": "queue", "interarrival": laws[0], "service": laws[1]}


def run_study(study, rows, columns, *, reruns=5):
    """The entries of one study's table, by row and column."""
    table = {"title": "t", "studies": "only", "rows": rows, "columns": columns}
    result = run_edited({"studies": {"only": study}, "tables": {"t": table}}, reruns=reruns)
    return {key[1:]: entry for key, entry in entries(result).items()}
