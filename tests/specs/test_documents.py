import gzip
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from regensim.errors import InputError
from regensim_experiments.specs import limits, parser
from regensim_experiments.specs.document import load_document
from regensim_experiments.specs.estimation import EstimationSpec
from regensim_experiments.specs.sweeps import sweep_points
from support.specs import NETWORK, QUEUE, read, refusal, write


def test_a_misspelt_key_gets_its_file_line_and_a_suggestion(tmp_path):
    message = refusal(tmp_path, QUEUE + "  servrs: 2")
    assert message == "spec.yaml, line 6: model.servrs: unknown key; did you mean servers?"


def test_a_key_given_twice_names_both_lines(tmp_path):
    assert "on line 1 and on line 6" in refusal(tmp_path, QUEUE + "seed: 8")
    message = refusal(tmp_path, QUEUE + "Seed: 8")
    assert "line 6" in message
    assert "line 1" in message


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (
            "next: pay",
            "next: pai",
            "line 5: model.stations.order.next: there is no station 'pai'; did you mean pay?",
        ),
        (
            "exit: 0.1",
            "exit: 0.2",
            "line 6: model.stations.pay.next: the routing probabilities [0.2, 0.9] sum to 1.1",
        ),
        ("value: 15", "value: -1", "line 7: model.stations.pickup.service.value: value must be 0 or more"),
        ("to: order", "to: ordr", "line 3: model.arrivals.to: there is no station"),
        (
            "block",
            "blok",
            "line 7: model.stations.pickup.when_full: unknown choice blok; did you mean block?",
        ),
        (
            "kind: network",
            "kind: netwrok",
            "line 2: model.kind: unknown choice netwrok; did you mean network?",
        ),
        ("  kind: network\n", "", "line 1: model: needs a `kind`"),
        ("dist: deterministic, ", "", "line 7: model.stations.pickup.service: dist is missing"),
        ("servers: 2", "servers:2", "with a colon and then a space"),
        ("    pay:", "\tpay:", "line 6: this is not valid YAML"),
        ("exit: 0.1}}", "exit: 0.1}", "that starts on line 6"),
        ("*quick", "*quik", "line 6: the alias *quik needs"),
        ("servers: 2", "servers: !!python/name:os.getcwd ''", "line 6: tags like"),
        ("servers: 2", "servers: \x1b", "line 6: this is not YAML"),
        ("    pickup:", "---\npickup:", "line 7: a second document"),
    ],
)
def test_a_fault_is_reported_where_it_stands(tmp_path, old, new, expected):
    assert expected in refusal(tmp_path, NETWORK.replace(old, new))


def test_a_bare_number_for_a_time_asks_for_mean_or_rate(tmp_path):
    message = refusal(tmp_path, QUEUE.replace("{dist: exponential, mean: 1}", "10"))
    assert "line 5: model.service" in message
    assert "{dist: exponential, mean: 10}, {dist: exponential, rate: 0.1}" in message


@pytest.mark.parametrize("text", ["", "# only a comment", "[1, 2]", "just words"])
def test_a_file_without_keys_is_not_a_spec(tmp_path, text):
    assert "a spec has keys like" in refusal(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_encodings_and_windows_line_ends(tmp_path, encoding):
    text = NETWORK.replace("order", "café")
    saved = read(tmp_path, text.replace("\n", "\r\n").encode(encoding))
    assert saved.resolved() == read(tmp_path, text).resolved()
    assert "café" in saved.model.stations


def test_a_legacy_code_page_is_not_guessed_in_silence(tmp_path):
    for encoding, notes in (("gbk", 1), ("utf-8", 0), ("utf-16", 0)):
        path = write(tmp_path, NETWORK.replace("order", "柜台").encode(encoding))
        assert len(load_document(path).files.notes) == notes


def test_text_pasted_from_a_web_page(tmp_path):
    text = NETWORK.replace("order", "café")
    pasted = "```yaml\n" + text.replace("é", "e\u0301", 1).replace(" ", "\u00a0") + "```\n"
    assert read(tmp_path, pasted).resolved() == read(tmp_path, text).resolved()


def test_letter_case_is_free_in_keys_and_keywords(tmp_path):
    loose = """
        MODEL:
          Kind: Queue
          Interarrival: {Dist: EXPONENTIAL, Rate: 0.5}
          service: {dist: Exponential, mean: 1}
          Waiting-Room: 3
        Estimate: {Method: Batch Means, controls: None}
        seed: 7
    """
    strict = QUEUE + "  waiting_room: 3\nestimate: {method: batch_means, controls: none}"
    assert read(tmp_path, loose).resolved() == read(tmp_path, strict).resolved()


def test_a_merged_mapping_yields_to_the_keys_beside_it(tmp_path):
    spec = read(tmp_path, NETWORK.replace("*quick", "{mean: 7, <<: *quick}"))
    assert spec.model.build().stations["pay"].service.mean == 7


@pytest.mark.parametrize("text", [QUEUE + "  servers: infinite\nestimate: {precision: 2%}", NETWORK])
def test_the_resolved_spec_is_itself_a_spec(tmp_path, text):
    spec = read(tmp_path, text)
    again = load_document(spec.resolved()).validate(EstimationSpec)
    assert (again.model.build(), again.estimate.build()) == (spec.model.build(), spec.estimate.build())


def test_a_missing_spec_suggests_a_bundled_one():
    with pytest.raises(InputError, match="did you mean single_server"):
        load_document("single_servr")


def test_a_result_folder_does_not_hide_the_bundled_spec_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "single_server").mkdir()
    assert load_document("single_server").name == "single_server"


def test_an_alias_bomb_is_refused_unexpanded(tmp_path):
    levels = [f"k{n}: &k{n} [{', '.join([f'*k{n - 1}'] * 10)}]" for n in range(1, 25)]
    assert "aliases may repeat at most" in refusal(tmp_path, "\n".join(["k0: &k0 x", *levels]))


@pytest.mark.parametrize(
    "text",
    [
        "a: " + "[" * 100_000,
        "\n".join(["k0: &k0 x", *(f"k{n}: &k{n} [*k{n - 1}]" for n in range(1, 100))]),
    ],
    ids=["brackets", "aliases"],
)
def test_deep_nesting_is_refused(tmp_path, text):
    assert f"at most {limits.MAX_DEPTH} levels" in refusal(tmp_path, text)


def test_an_alias_cannot_contain_itself(tmp_path):
    assert "needs a finished &a" in refusal(tmp_path, "model: &a [*a]")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_huge_file_is_refused(tmp_path, pack):
    assert "at most 16 MB" in refusal(tmp_path, pack(b"#" * (limits.MAX_BYTES + 1)))


def test_too_many_values_are_refused(tmp_path, monkeypatch):
    assert "at most 2,000,000 values" in refusal(tmp_path, "a: [" + "1," * (limits.MAX_VALUES + 1) + "]")
    monkeypatch.setattr(parser, "MAX_VALUES", 10)
    assert "line 4: a spec holds at most" in refusal(tmp_path, QUEUE)


def test_a_huge_sweep_is_refused_unexpanded(tmp_path):
    axes = "".join(f"\n  model.k{n}: {list(range(10))}" for n in range(12))
    with pytest.raises(InputError, match="line 6: sweep: 1,000,000,000,000 combinations"):
        next(sweep_points(load_document(write(tmp_path, QUEUE + "sweep:" + axes))))


@given(st.data())
def test_a_mangled_spec_is_read_or_refused_but_never_crashes(data):
    text = NETWORK + "estimate: {measures: [wait], precision: 1%}\nsweep: {seed: [1, 2]}\n"
    junk = st.sampled_from(
        ["", "[]", "{}", "~", "-1", "1e400", "[[1]]", "{a: b}", ": ", "? ", "*quick", "\n"]
    )
    for _ in range(3):
        start = data.draw(st.integers(0, len(text)))
        text = text[:start] + data.draw(junk) + text[start + data.draw(st.integers(0, 8)) :]
    try:
        root = parser.parse_yaml(text, "spec.yaml")
        document = replace(load_document({}), source="spec.yaml", root=root)
        for _, point in sweep_points(document):
            point.validate(EstimationSpec)
    except InputError as error:
        assert str(error).startswith("spec.yaml")  # noqa: PT017  (being read is right too)
