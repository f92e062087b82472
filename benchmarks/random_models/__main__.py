"""How often 90% intervals miss without a warning, on models drawn at random. Exits 1 beyond the limits.

cd benchmarks
python -m random_models [--family NAME]... [--count 250] [--seed 1] [--jobs 1] [--save runs.jsonl]
python -m random_models --load runs.jsonl...
"""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from joblib import Parallel, delayed

from random_models.runs import FAMILIES, Record, run
from random_models.table import failures, long_runs, table


def measure(options: argparse.Namespace) -> Iterator[Record]:
    """The families take turns, so the records of an interrupted run are still a fair sample."""
    numbers = range(options.first, options.first + options.count)
    calls = (delayed(run)(name, options.seed, n) for n in numbers for name in options.family or FAMILIES)
    with options.save.open("w") as stream:
        for record in Parallel(options.jobs, return_as="generator")(calls):
            print(json.dumps(record._asdict()), file=stream, flush=True)
            yield record


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--family", action="append", choices=FAMILIES, help="default: all")
    parser.add_argument("--count", type=int, default=250, help="models per family")
    parser.add_argument("--first", type=int, default=0, help="the number of each family's first model")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--save", type=Path, default=Path(os.devnull), help="write a JSON line per run")
    parser.add_argument("--load", type=Path, nargs="+", help="tabulate saved runs, and run nothing")
    options = parser.parse_args()
    if options.load:
        lines = (line for path in options.load for line in path.read_text().splitlines())
        records = [Record(**json.loads(line)) for line in lines]
    else:
        records = list(measure(options))
    print(table(records), "", long_runs(records), *(failed := failures(records)), sep="\n")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
