"""Files as people save them give the numbers of a clean file, or a message that names the cause."""

import bz2
import gzip
import io
import lzma

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from regensim import InputError
from regensim_experiments.readers import delimited
from regensim_experiments.readers.columns import read_column
from regensim_experiments.readers.form import Form
from regensim_experiments.readers.formats import open_table
from regensim_experiments.readers.text import open_text

WAITS = [1.5, 0, 1234.25, 7]
CLEAN = "id,café,wait\n1,a,1.5\n2,b,0\n3,a,1234.25\n4,b,7\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture(params=["by cell", "by pandas", "in small blocks"])
def read(request, tmp_path, monkeypatch):
    """Reads a column, and gives its values and the reader's remarks, by each way of parsing."""
    if request.param != "by cell":
        monkeypatch.setattr(delimited, "_WORTH_LOADING_PANDAS", 0)
        monkeypatch.setattr(delimited, "_FOOT_LINES", 2)
    if request.param == "in small blocks":
        monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 12)

    def read(content, column=None):
        path, remarks = tmp_path / "data.csv", []
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_column(path, column, remarks.append).values.tolist(), " ".join(remarks)

    return read


SAME = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace(",", "   "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "decimal commas": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("1234", "1.234"),
    "thousands spaces": SEMICOLONS.replace("1234", "1\xa0234"),
    "thousands commas": CLEAN.replace("1234.25", '"1,234.25"'),
    "declared separator": "sep=;\n" + SEMICOLONS,
    "title": "Run 5, second try\n\n" + CLEAN,
    "padded title": "Results;;\n;;\n" + SEMICOLONS,
    "export details": "Seed,42\nDate,2024-01-02\n\n" + CLEAN,
    "comments": "# made by, a, script\n" + CLEAN.replace("3,a", "# half-way\n3,a"),
    "units": CLEAN.replace("wait\n", "wait\n,,(s)\n"),
    "blank rows": CLEAN.replace("\n2", "\n\n,,\n  \n2") + ",,\n\n",
    "header case and spaces": CLEAN.replace("wait", " WAIT "),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "unnamed last column": "wait,\n1.5,0\n0,1\n1234.25,2\n7,3\n",
    "line end in a quoted cell": CLEAN.replace("2,b", '2,"b,\nc"'),
    "joined files": CLEAN.replace("3,a", "id,café,wait\n3,a"),
    "total at the foot": CLEAN + "Total,,1242.75\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "full-width digits": CLEAN.replace("1.5", "\uff11\uff0e\uff15"),
    "numpy.savetxt": "# id wait\n1 1.5e+00\n2 0.0e+00\n3 1.23425e+03\n4 7.0e+00\n",
    "write.table": '"wait"\n"1" 1.5\n"2" 0\n"3" 1234.25\n"4" 7\n',
    "one column of decimal commas": "wait\n1,5\n0\n1234,25\n7\n",
}


@pytest.mark.parametrize("form", SAME)
def test_the_same_numbers_in_any_form(read, form):
    assert read(SAME[form], "wait")[0] == WAITS


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n0\n1234.25\n7\n",
        "1,5\n0\n1234,25\n7\n",
        ",0\n0,1.5\n1,0\n2,1234.25\n3,7\n",
        "a,1.5\nb,0\nc,1234.25\nd,7",
    ],
)
def test_the_only_column_of_numbers_needs_no_name_and_no_header(read, content):
    assert read(content) == (WAITS, "")


def test_a_column_can_be_named_by_number_or_in_a_code_page(read):
    assert read(CLEAN, 3)[0] == WAITS
    values, remarks = read("n,durée\n1,2.5\n".encode("cp1252"), "Durée")
    assert values == [2.5]
    assert "Windows-1252" in remarks


@pytest.mark.parametrize("blank", ["", "NA", "nan", " n/a ", "NULL", "#N/A"])
def test_missing_values_are_counted_and_never_zero(read, blank):
    for content in (CLEAN.replace("2,b,0", f"2,b,{blank}"), f"wait\n1.5\n{blank}\n1234.25\n7\n\n"):
        values, remarks = read(content, "wait")
        assert values == [1.5, 1234.25, 7]
        assert "left out 1 of 4" in remarks


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        (CLEAN, None, "several columns hold numbers: id, wait"),
        (CLEAN, "wiat", "did you mean wait"),
        ("x,x\n1,2\n", "x", "columns 1 and 2"),
        (CLEAN.replace("1234.25", "oops"), "wait", "line 4: 'oops' in column wait"),
        (CLEAN.replace("1234.25", "inf"), "wait", "line 4: 'inf'"),
        (CLEAN.replace("1.5", "oops"), "wait", "line 2: 'oops'"),
        *((f"wait\n{bad}\n1\n2\n", None, "line 2") for bad in ("inf", "#DIV/0!", "about 1.5")),
        (CLEAN.replace("1234.25", "1,234.25"), "wait", "line 4: 4 cells where the other rows have 3"),
        ("a;b\n1;1,234\n2;5,678\n", "b", "1,234.* could have a decimal comma or a thousands separator"),
        ("1,5\n2,7\n3,9\n", None, "one number with a decimal comma, or two columns"),
        ("a;b\n1;1.5\n2;2.5\n3;3,5\n", "b", "line 4: '3,5' in column b has a decimal comma"),
        ("1.5,2,3,4\n", None, "4 numbers stand in one row"),
        ("", None, "empty"),
        ("wait\n", None, "no rows of numbers"),
        (b"PK\x03\x04rest", None, "Excel workbook"),
        (bytes(range(256)), None, "binary"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "wait", "cannot be read"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_what_cannot_be_read_is_named(read, content, column, message):
    with pytest.raises(InputError, match=f"data.csv: .*{message}"):
        read(content, column)


@pytest.mark.parametrize(("decimal", "value"), [("comma", 1.234), ("point", 1234)])
def test_the_decimal_mark_can_be_given(tmp_path, decimal, value):
    (path := tmp_path / "data.csv").write_text("a;b\n1;1,234\n")
    with open_table(path, Form(decimal=decimal)) as table:
        assert table.read([1]).numbers[1].tolist() == [value]


def test_labels_that_look_alike_are_alike(tmp_path):
    (path := tmp_path / "data.csv").write_text("g,x\ncafé,1\n2.0,1\n cafe\u0301,1\n,1\n2,1\n", "utf-8")
    with open_table(path) as table:
        codes, names = table.read([1], [0]).labels[0]
    assert (codes.tolist(), names) == ([0, 1, 0, -1, 1], ["café", "2"])


def test_text_is_decoded_with_one_kind_of_line_end():
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
        assert open_text(io.BytesIO("é: 1\r\n".encode(encoding))).read() == "é: 1\n"


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    values=st.lists(st.floats(-1e12, 1e12).filter(lambda x: not 0 < abs(x) < 1e-300), min_size=2),
    marks=st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ",")]),
)
def test_any_numbers_come_back(read, values, marks):
    separator, decimal = marks
    lines = [f"0{decimal}5{separator}{str(value).replace('.', decimal)}" for value in values]
    found, _ = read("\n".join([f"a{separator}b", *lines]), "b")
    np.testing.assert_allclose(found, values, rtol=1e-11)
