import pytest

from regensim_experiments import run_spec
from regensim_experiments.specs.bundled import bundled_specs
from regensim_experiments.store.csv_files import read_table

EXAMPLES = {name: path for name, path in bundled_specs().items() if "\nestimate:" in path.read_text()}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_reaches_its_precision_without_a_warning(name, tmp_path):
    run_spec(EXAMPLES[name], out=tmp_path, jobs=1)
    rows = read_table(tmp_path / "estimates.csv", numbers=["estimate", "lower", "upper", "exact"]).records()
    assert rows
    for row in rows:
        assert not row["warning"]
        assert row["lower"] <= row["estimate"] <= row["upper"]
        if row["exact"] is not None:
            assert abs(row["estimate"] - row["exact"]) <= row["upper"] - row["lower"]
