import pytest

from regensim import InputError, estimate_model
from regensim.variates.streams import Streams
from support.known_models import closed_network, exponential, queue

DESIGNS = {"one_fast": queue(0.8), "two_slow": queue(0.8, exponential(2), servers=2)}


def test_differences_cover_and_each_measure_gets_its_own_verdict():
    found = estimate_model(DESIGNS, ["wait", "sojourn", "p90(wait)"], precision="2%")
    for measure in ("wait", "sojourn", "p90(wait)"):
        gap = found[f"two_slow-one_fast:{measure}"]
        assert gap.estimate == pytest.approx(
            found[f"two_slow:{measure}"].estimate - found[f"one_fast:{measure}"].estimate
        )
        assert abs(gap.estimate - gap.exact) < 2 * gap.half_width
    assert any(note.startswith("wait: two_slow is better") for note in found.notes)
    assert any(note.startswith("sojourn: one_fast is better") for note in found.notes)


def test_common_random_numbers_narrow_a_difference():
    variants = {"now": queue(1.6, servers=2), "faster": queue(1.6, exponential(0.98), servers=2)}
    found = estimate_model(variants, "wait", observations=3e5, controls="none")
    assert found["faster-now:wait"].half_width < found["now:wait"].half_width / 3
    assert found["faster-now:wait"].variance_reduction > 18


def test_equal_variants_are_too_close_to_say_and_the_run_ends():
    variants = {"a": closed_network(), "b": closed_network(), "c": closed_network()}
    found = estimate_model(variants, "sojourn", precision="5%")
    assert found["b-a:sojourn"].estimate == 0
    assert (
        found.notes[-1]
        == "sojourn: too close to say between a, b and c (95% confidence, adjusted for 3 variants)."
    )


def test_an_unstable_variant_or_baseline_spares_the_other_rows():
    for variants in ({**DESIGNS, "swamped": queue(1.2)}, {"swamped": queue(1.2), **DESIGNS}):
        found = estimate_model(variants, "wait", precision="5%")
        assert "overloaded" in found["swamped:wait"].warning
        assert not found.trusted
        assert found.to_frame().set_index("measure")["trusted"].to_dict() == {
            "one_fast:wait": True,
            "two_slow:wait": True,
            "two_slow-one_fast:wait": True,
            "swamped:wait": False,
        }
    assert "The baseline swamped has no answer, so differences are from one_fast." in found.notes
    with pytest.raises(InputError, match=r"load is 1\.2"):
        estimate_model({"swamped": queue(1.2), "worse": queue(1.3)})


def test_a_stream_depends_on_its_name_and_not_on_the_others():
    alone, among_others = Streams(1, "job"), Streams(1, "job")
    among_others.uniforms("service", 10)
    assert list(alone.uniforms("arrivals", 5)) == [
        *among_others.uniforms("arrivals", 2),
        *among_others.uniforms("arrivals", 3),
    ]
    assert alone.uniforms("service", 1) != Streams(1, "another job").uniforms("service", 1)
