"""A known table in a random dialect gives its own values or a refusal, and never other values."""

import csv
import io
import random

import numpy as np
import pytest

from regensim import InputError
from regensim_experiments.readers import delimited
from regensim_experiments.readers.columns import read_column
from regensim_experiments.readers.form import Form

FILES = 250
NOTES = ["ok", "NA", "a, b", "1;2;3", "1|2|3", '5" pipe', '"5 inch', "two\nlines", "Max", "", "#7"]
FOOTS = [[], [], [], ["Total"], ["Mean", "SD", "Max"], ["Count"], ["Gesamt"]]


def random_file(rng):
    """The text, its waits, and the flags that describe it."""
    separator, decimal = rng.choice([",.", ";,", ";.", "\t.", "\t,", "|.", ",,", " ."])
    digits, scale, grouped = rng.choice([0, 1, 3, 3, 6]), rng.choice([1, 10, 900, 1e6]), rng.random() < 0.4
    waits = [round(scale * rng.lognormvariate(0, 0.5), digits) for _ in range(rng.choice([25, 60]))]
    marks = str.maketrans(".,", ",." if decimal == "," else ".,")

    def number(value, digits=digits):
        return f"{value:{',' * grouped}.{digits}f}".translate(marks)

    prefixes = rng.choice([[""], [""], ["T"], ["#"], ["#", "T"]])
    notes = rng.sample(NOTES if separator != " " else ["ok", "NA", "", "Max"], 3)
    others = rng.sample(["note", "cost"], rng.randint(0, 2))
    names = ["id", *rng.sample(["wait", *others], 1 + len(others))]
    cost = rng.choice(["0.5", "0,5", "12"])
    records = [
        {"id": f"{rng.choice(prefixes)}{i}", "wait": number(wait), "note": rng.choice(notes), "cost": cost}
        for i, wait in enumerate(waits)
    ]
    foot = [{"id": label, "wait": number(np.mean(waits))} for label in rng.choice(FOOTS)]
    units = [dict.fromkeys(names, "text") | {"wait": "in minutes"}] * (
        separator != " " and rng.random() < 0.2
    )
    rows = [names, *([record.get(name, "") for name in names] for record in units + records + foot)]
    naive = rng.random() < 0.3 and not any(separator in cell or "\n" in cell for row in rows for cell in row)
    if separator == " ":
        side = rng.choice("<>")
        body = "".join("".join(f"{cell:{side}20}" for cell in row) + "\n" for row in rows)
    elif naive:
        body = "".join(separator.join(row) + "\n" for row in rows)
    else:
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(text := io.StringIO(), delimiter=separator, quoting=quoting).writerows(rows)
        body = text.getvalue()
    title = rng.choice(["", "", "Run 5, second try\n\n", "# seed 42\n"])
    form = Form(
        delimiter=separator,
        decimal={".": "point", ",": "comma"}[decimal],
        skip=title.count("\n"),
        footer=len(foot),
        quotes="text" if naive else "paired",
        hashes="data",
    )
    return title + body, waits, form


@pytest.mark.parametrize("parser", ["by rows", "by pandas"])
def test_the_known_values_or_a_refusal_that_flags_settle(tmp_path, monkeypatch, parser):
    if parser == "by pandas":
        monkeypatch.setattr(delimited, "_WORTH_LOADING_PANDAS", 0)
        monkeypatch.setattr(delimited, "_FOOT_LINES", 8)
    rng, path, refused = random.Random(parser), tmp_path / "data.csv", 0
    for _ in range(FILES):
        text, waits, form = random_file(rng)
        path.write_bytes(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])))
        try:
            found, message = read_column(path, "wait", lambda _: None).values, "--"
        except InputError as error:
            found, message = read_column(path, "wait", lambda _: None, form).values, str(error)
            refused += 1
        assert found.tolist() == pytest.approx(waits, rel=1e-12), text
        assert "--" in message, text
    assert refused < FILES / 2
