"""How often a correct program fails a paper: `python benchmarks/false_alarms.py SPEC [--pool N]`.

It reruns the spec many times and draws sets of the spec's own number of reruns from that pool. Each set
judges every rerun outside it, rounded as the paper rounds, as if that rerun were the paper. It also judges
the numbers that the paper really prints, which gives the share of seeds on which `regensim check` fails.
"""

import argparse
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import numpy as np

from regensim_experiments.api.run_spec import open_spec
from regensim_experiments.execution.runner import RunOptions, open_run
from regensim_experiments.papers.judging import judge, miss_per_cell
from regensim_experiments.papers.plan import plan_paper
from regensim_experiments.papers.published import printed_cells
from regensim_experiments.papers.run import run_cases, table_cells
from regensim_experiments.papers.shapes import Normal, Studentised
from regensim_experiments.store.manifest import Manifest


def judged_cells(plan, cells, paper):
    """The simulated cells that can fail, by table, row and column."""
    tables = (name for name in plan.tables if not plan.spec.tables[name].inputs)
    keyed = {
        (name, *place): cell for name in tables for place, cell in table_cells(plan, name, cells).items()
    }
    return {
        key: cell
        for key, cell in keyed.items()
        if key in paper and np.ndim(cell.values) and not paper[key].flagged
    }


def stand_ins_outside(key, cells, paper, ours, others, miss):
    """Whether each of the `others`, printed in the paper's place, would fail this cell."""
    cell, text = cells[key], paper[key].text
    if not text or (isinstance(cell.shape, Normal) and cell.shape.pooled > 1):
        return np.zeros(len(others), bool)  # One rerun cannot stand in for a symbol, or for a mean of many.
    sides = [{}]
    if isinstance(cell.shape, Studentised):
        errors = cells[(*key[:2], cell.shape.std_error)].values[others]
        sides = [{cell.shape.std_error: error} for error in errors]
    lower, upper = np.array([cell.shape.band(cell.values[ours], miss, beside) for beside in sides]).T
    unit = 10.0 ** Decimal(text).as_tuple().exponent
    printed = np.round(cell.values[others] / unit) * unit
    return (printed + unit / 2 < lower) | (printed - unit / 2 > upper)


def paper_fails(key, cells, paper, ours, miss):
    beside = {
        other[2]: float(cell.text) for other, cell in paper.items() if other[:2] == key[:2] and cell.text
    }
    return (
        judge(replace(cells[key], values=cells[key].values[ours]), paper[key], miss, beside).verdict == "fail"
    )


def measure(cells, paper, reruns, sets):
    pool = len(next(iter(cells.values())).values)
    rng, miss = np.random.default_rng(0), miss_per_cell(paper.values())
    alarms, trials, failed_sets, by_cell, by_printed = np.zeros(pool), np.zeros(pool), 0, Counter(), Counter()
    for _ in range(sets):
        ours, others = np.split(rng.permutation(pool), [reruns])
        outside = {key: stand_ins_outside(key, cells, paper, ours, others, miss) for key in cells}
        alarms[others] += np.any(list(outside.values()), axis=0)
        trials[others] += 1
        by_cell.update({key: flags.mean() / sets for key, flags in outside.items()})
        failing = [key for key in cells if paper_fails(key, cells, paper, ours, miss)]
        by_printed.update(dict.fromkeys(failing, 1 / sets))
        failed_sets += bool(failing)
    rates = alarms / trials
    print(f"{len(cells)} cells, each allowed {miss:.4%}; {sets} sets of {reruns} from {pool} reruns")
    print(f"a rerun in the paper's place fails: {rates.mean():.2%} (SE {rates.std() / np.sqrt(pool):.2%})")
    show_worst(by_cell)
    print(f"the printed numbers fail: {failed_sets / sets:.2%}")
    show_worst(by_printed)


def show_worst(rates):
    for key, rate in rates.most_common(6):
        print(f"  {rate:.3%}  {' '.join(key)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spec")
    parser.add_argument("--pool", type=int, default=500)
    parser.add_argument("--sets", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1000)
    parser.add_argument("--table", action="append", default=[])
    arguments = parser.parse_args()
    plan = plan_paper(
        open_spec(arguments.spec, arguments.seed), tables=arguments.table, reruns=arguments.pool
    )
    with open_run(Manifest(kind="paper", name=arguments.spec, spec={}), RunOptions()) as run:
        cells, _ = run_cases(plan, run.mapper)
    paper = printed_cells(plan.spec.published)
    measure(judged_cells(plan, cells, paper), paper, plan.spec.reruns, arguments.sets)


if __name__ == "__main__":
    main()
