import math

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


def test_the_stroke_wards_have_their_poisson_occupancy_and_chances_of_delay(tmp_path):
    run_spec("stroke_wards", out=tmp_path, jobs=1)
    rows = read_table(tmp_path / "estimates.csv", numbers=["estimate", "exact"]).records()
    # Each estimate is asked for to 1%, which is two standard errors; the band is four.
    for column, tolerance in [("exact", 5e-4), ("estimate", 0.02)]:
        acute, ten, up_to_ten, rehab, twelve, up_to_twelve = (row[column] for row in rows)
        found = [acute, ten / up_to_ten, rehab, twelve / up_to_twelve]
        assert found == pytest.approx([8.1455, 0.1283, 9.7182, 0.1091], rel=tolerance)


def test_the_treatment_centre_matches_a_plain_simulation_of_20000_days():
    found = run_spec("treatment_centre", jobs=1)
    plain = {"triage.wait": (31.86, 0.13), "cubicle.wait": (239.7, 0.4), "sojourn": (353.8, 0.4)}
    for measure, (value, error) in plain.items():
        assert abs(found[measure].estimate - value) < 4 * math.hypot(error, found[measure].std_error)
