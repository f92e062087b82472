"""Every line is used or accounted for. Where two readings differ, the error names a flag to settle it."""

import gzip
import tracemalloc

import numpy as np
import pytest

from regensim import InputError
from regensim_experiments.readers import delimited
from regensim_experiments.readers.columns import read_column
from regensim_experiments.readers.text import LONGEST_LINE
from support.analyze import analyze

WHOLE = np.random.default_rng(1).integers(700, 1400, 300)
WAITS = (WHOLE + 8000) / 1000


def table(header, line, foot="", values=WAITS):
    return "\n".join([header, *(line(i, f"{value:.3f}") for i, value in enumerate(values)), foot]).lstrip(
        "\n"
    )


def plain(i, wait):
    return f"{i},{wait}"


def wait_of(content, *flags):
    return analyze("-", "--column", "wait", "--warmup", 0, *flags, stdin=content)


READ = {
    "statistics at the foot": table("id,wait", plain, "Total,2980.9\nSD,2.900\nMax,14.925\nCount,300"),
    "statistics under names": table("who,wait", lambda i, w: f"p{i},{w}", "\nMean,9.1\nSD,2.9\nMax,14.9"),
    "subtotals": table("id,wait", lambda i, w: f"{i},{w}" + "\nSubtotal,900" * (i % 100 == 50)),
    "subtotals among names": table("who,wait", lambda i, w: f"p{i},{w}" + "\nTotal,900" * (i % 100 == 99)),
    "subtotals named for their groups": table(
        "region,wait", lambda i, w: f"R{i // 100},{w}" + f"\nR{i // 100} Total,900" * (i % 100 == 99)
    ),
    "subtotals labelled further in": table(
        "id,region,wait", lambda i, w: f"{i},R,{w}" + "\n,R Total,900" * (i == 99), ",Grand Total,2700"
    ),
    "a name that ends like a subtotal": table(
        "site,wait", lambda i, w: f"{('Depot', 'Oil Total')[i == 9]},{w}"
    ),
    "a summary beside the table": table(
        "id,wait,,", lambda i, w: f"{i},{w}," + ("Mean,9" if i == 1 else ",")
    ),
    "a line break in the header": table('id,"wait\n"', plain),
    "spaces in text between tabs": table("id\tnote\twait", lambda i, w: f"{i}\ta b\t{w}"),
    "decimal commas between spaces": table("id wait", lambda i, w: f"{i} {w.replace('.', ',')}0"),
    "a total above many empty rows": table("who,wait", lambda i, w: f"p{i},{w}", "Total,9\n" + ",\n" * 200),
    "a blank in aligned columns": table(
        "id    room  wait     cost", lambda i, w: f"{i:<6}{'4' if i % 10 else '':<6}{w:<9}99"
    ),
    "mostly blank, aligned right": table(
        "   id  room     wait  cost", lambda i, w: f"{i:>5}{'' if i % 10 else '4':>6}{w:>9}    99"
    ),
    "a note in the first row alone": table(
        "id    note  wait", lambda i, w: f"p{i:<5}{'' if i else 'new':<6}{w}"
    ),
    "ids that all begin with #": table("ticket,wait", lambda i, w: f"#{i},{w}"),
    "a row struck out": table("id,wait", lambda i, w: f"{i},{w}" + "\n# 7,99.5" * (i == 7)),
    "semicolons in quotes": table("id,path,wait", lambda i, w: f'{i},"1;2;3;4",{w}'),
    "bars in text": table("id,path,wait", lambda i, w: f"{i},1|2|3|4,{w}"),
    "units in words": table("time,wait\nnumber,time in minutes", plain),
    "a dash for no unit": table("id,wait\n,-", plain),
    "spaces in the first rows between tabs": table(
        "who\twait", lambda i, w: f"{'a b' if i < 160 else 'c'}\t{w}"
    ),
    "groups above the names": table("customer,times\nid,wait", plain),
    "inch marks": table("note,wait", lambda i, w: f'5" pipe,{w}'),
    "a last customer called Max": table("who,wait", lambda i, w: f"{('Ann', 'Max')[i % 2]},{w}"),
}


@pytest.mark.parametrize("case", READ)
@pytest.mark.parametrize("least_for_pandas", [0, 10**6])
def test_what_has_one_reading_is_read(case, least_for_pandas, monkeypatch):
    monkeypatch.setattr(delimited, "_WORTH_LOADING_PANDAS", least_for_pandas)
    row = wait_of(READ[case]).row
    assert (row["estimate"], row["observations"]) == (pytest.approx(WAITS.mean()), 300)


def stray(first, second):
    return table("note,wait", lambda i, w: {first: '"5 inch', second: 'pipe 2"'}.get(i, "ok") + f",{w}")


ASKED = {
    "a thousands point": (
        "id;wait\n" + "".join(f"{i};{n:,}\n".replace(",", ".") for i, n in enumerate(WHOLE)),
        "--thousands point",
    ),
    "a thousands comma": (
        "id\twait\n" + "".join(f"{i}\t{n:,}\n" for i, n in enumerate(WHOLE)),
        "--thousands comma",
    ),
    "another column's mark": (table("cost;wait", lambda i, w: f"{i},5;{w}"), "--decimal point"),
    "two stray quotes": (stray(20, 150), "--quotes text"),
    "stray quotes on adjacent lines": (stray(20, 21), "--quotes text"),
    "a quote never closed": (stray(299, None), "--quotes text"),
    "some ids begin with #": (table("ticket,wait", lambda i, w: f"{'T#'[i % 2]}{i},{w}"), "--hashes data"),
    "a row behind a #": (
        table("id,wait", lambda i, w: f"{i},{w}" + "\n#7,99" * (i == 7)),
        "--hashes comments",
    ),
    "a foot in another language": (table("id,wait", plain, "Keskiarvo,9.1\nSuurin,14.9"), "--footer 2"),
    "a foot without a label": (table("id,wait", plain, ",9.1"), "--footer 1"),
    "a bare total": (table("wait", lambda i, w: w, f"{WAITS.sum():.1f}"), "--footer 1"),
    "a name like a statistic": (
        table("who,wait", lambda i, w: f"{'Max' if i == 299 else 'Ann'},{w}"),
        "--footer 0",
    ),
    "details that look like data": (table("seed,42\nwho,wait", lambda i, w: f"p{i},{w}"), "--skip 1"),
    "two delimiters": (table("a|b|c,wait", lambda i, w: f"1|2|3,{w}"), "--delimiter comma"),
}


@pytest.mark.parametrize("case", ASKED)
def test_a_doubt_names_the_flag_that_settles_it(case):
    content, flag = ASKED[case]
    refusal = wait_of(content)
    assert (refusal.status, refusal.rows) == (2, {})
    assert flag in refusal.remarks
    row = wait_of(content, *flag.split()).row
    truth = WHOLE.mean() if "thousands" in flag else WAITS.mean()
    assert (row["estimate"], row["observations"]) == (pytest.approx(truth), 300)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "id room wait cost\n1 4 2.5 99\n2 3.5 99\n3 4 1.5 99\n",
            "line 3: 3 cells where the other rows have 4",
        ),
        (
            "who,n,wait,note\na,9,1.5,\nLee, J,9,2.5,\nb,9,1.5,\n",
            "line 3: 5 cells where the other rows have 4",
        ),
        *(
            (f"who,wait\na,{cell}\nb,5\nc,7\n", f"line 2: {cell!r}")
            for cell in ("about 4", "<4", "4 min", "4*")
        ),
        ("at,wait\n2024-01-01,late\n2024-01-02,5\n2024-01-03,7\n", "line 2: 'late' in column wait"),
        ("id,wait\n1,2,5\n2,3,75\n3,1,5\n", "one more cell than the header"),
        ("id;wait\n1;2,5\n2;1.250\n3;3,5\n", "line 3: '1.250' in column wait has a point"),
        ("wait\n00:01:00\n5\n00:02:00\n", "line 3: '5' in column wait is not a duration"),
        ("wait\n2024-01-02\n2024-01-03\n", "wait holds dates"),
    ],
)
def test_a_cell_that_breaks_its_columns_pattern_is_named(content, message):
    assert message in wait_of(content).remarks


def test_one_line_says_how_the_file_was_read_and_the_rest_is_counted():
    remarks = wait_of("Run 5\n\nid;wait\n1;2,5\n\n# paused\nid;wait\n2\n3;3,5\n4;1\n5;1\nTotal;8\n").remarks
    assert remarks.splitlines()[:6] == [
        "read 5 rows: semicolon-separated, lines 1 to 2 skipped, header on line 3, decimal comma",
        "left out blank lines: 1",
        "left out comment lines: 1",
        "left out repeats of the header: 1",
        "left out rows labelled 'Total': 1",
        "rows that end early, whose last cells count as blank: 1",
    ]


def test_na_is_a_group_among_names_and_a_blank_among_numbers():
    assert list(analyze("-", "--group", "g", stdin="g,x\nNA,1\nEU,2\n").rows) == ["NA:x", "EU:x"]
    assert list(analyze("-", "--group", "g", stdin="g,x\nNA,1\n7,2\n").rows) == ["g=7:x"]


def test_a_no_break_space_makes_no_group_of_its_own():
    assert list(analyze("-", "--group", "g", stdin="g,x\nNew York,1\nNew\u00a0York,2\n").rows) == [
        "New York:x"
    ]


def test_a_mark_that_first_shows_far_down_is_still_questioned():
    content = "id;wait\n" + "1;950\n" * 30_000 + "1;1.077\n" + "1;950\n" * 100
    assert "line 30002: '1.077' in column wait could have" in wait_of(content).remarks


@pytest.mark.parametrize(
    "start", [b"", b"wait\n" + b"1.5\n" * 400_000, b"version 3\nrun a\n"], ids=["top", "body", "vectors"]
)
def test_an_endless_line_is_refused_in_little_memory(tmp_path, start):
    (path := tmp_path / "data.gz").write_bytes(gzip.compress(start) + gzip.compress(b"1" * 10**7) * 300)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=f"longer than the limit of {LONGEST_LINE:,}"):
            read_column(path)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
