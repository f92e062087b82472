"""Run `regensim analyze` in this process."""

import json
from typing import NamedTuple

from click.testing import CliRunner

from regensim_cli.main import regensim


class Answer(NamedTuple):
    status: int
    rows: dict
    remarks: str

    @property
    def row(self):
        (only,) = self.rows.values()
        return only


def analyze(*arguments, stdin=None):
    result = CliRunner().invoke(regensim, ["analyze", "--json", *map(str, arguments)], input=stdin)
    rows = {row["measure"]: row for row in json.loads(result.stdout or "[]")}
    return Answer(result.exit_code, rows, result.stderr)


def agrees(row, truth):
    """Within four standard errors, which must themselves be small enough for that to mean something."""
    return abs(row["estimate"] - truth) < 4 * row["std_error"] < 0.6 * abs(truth)
