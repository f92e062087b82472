"""benchmarks/choices.py measures the guarantee over many more seeds."""

from dataclasses import replace

import pytest

from regensim import Chain, InputError, Network, distribution, estimate_model, optimize_model
from regensim.network import Arrivals, Station
from support.known_choices import PROBLEMS, exact, markov_queue

CALLS = markov_queue(10)
LEVEL = "prob(wait <= 1/9)"
FEWEST = {"vary": {"servers": range(9, 20)}, "minimize": "servers", "subject_to": f"{LEVEL} >= 80%"}


def statuses(decision):
    return [row["status"] for row in decision.rows]


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_choice_is_one_that_theory_allows(name):
    problem = PROBLEMS[name]()
    allowed = problem.allowed()
    assert problem.decide(seed=1, confidence=0.95).values in allowed


def test_known_costs_are_tried_from_the_cheapest_up_and_effort_goes_to_the_close_call():
    decision = optimize_model(CALLS, "wait", **FEWEST)
    assert statuses(decision) == ["unstable"] * 2 + ["infeasible"] * 3 + ["best"] + ["not_run"] * 5
    spent = {row["servers"]: row["observations"] for row in decision.rows}
    assert spent[13] > 3 * spent[12] > spent[10] == spent[15] == 0
    for row in decision.rows[2:6]:
        truth = exact(replace(CALLS, servers=row["servers"]), LEVEL)
        assert row[f"{LEVEL} lower"] < truth < row[f"{LEVEL} upper"]
    assert decision.trusted
    assert decision.summary.startswith(f"14 servers: {LEVEL} is 8")
    assert "; 13 give 79." in decision.summary
    assert "tried" not in decision.summary


def test_the_winners_estimates_are_those_it_would_have_had_without_a_search():
    decision = optimize_model(CALLS, **FEWEST | {"vary": {"servers": [12, 15]}}, seed=4, observations=50_000)
    alone = estimate_model(decision.model, LEVEL, seed=4, observations=50_000)
    assert decision.estimates[LEVEL].estimate == alone[LEVEL].estimate != decision.rows[1][LEVEL]
    assert "the highest servers tried, 15" in decision.summary


def test_the_nearest_miss_is_named_when_nothing_is_feasible():
    decision = optimize_model(CALLS, **FEWEST | {"vary": {"servers": [12, 11, 10]}})
    assert (decision.trusted, decision.model, len(decision.estimates)) == (False, None, 0)
    assert decision.summary.startswith("No design meets the constraints. The nearest miss is 12 servers")
    overloaded = optimize_model(CALLS, **FEWEST | {"vary": {"servers": [8, 9]}})
    assert overloaded.summary.startswith("No design has a steady state. With 9 servers")


@pytest.mark.parametrize("objective", ["servers", "servers + wait"])
def test_a_choice_is_not_guaranteed_if_the_budget_runs_out(objective):
    decision = optimize_model(CALLS, **FEWEST | {"minimize": objective}, max_observations=200_000)
    assert statuses(decision)[4:6] == ["undecided", "best"]
    assert max(row["observations"] for row in decision.rows) <= 200_000
    assert not decision.trusted
    assert "ran out before 13 servers could be judged" in decision.summary


def test_a_target_near_certainty_is_not_swallowed_by_the_tolerance():
    level = "prob(wait <= 0)"  # Five servers give 0.9962, and six 0.9994.
    decision = optimize_model(
        markov_queue(1), vary={"servers": [5, 6]}, minimize="servers", subject_to=f"{level} >= 99.8%"
    )
    assert decision.values == {"servers": 6}


def test_designs_that_differ_in_nothing_are_tied():
    def build(colour):
        return markov_queue(0.5)

    decision = optimize_model(build, vary={"colour": ["red", "blue"]}, minimize="wait")
    assert (statuses(decision), decision.trusted) == (["best", "tied"], True)


def test_a_budget_on_the_paths_is_checked_without_running():
    time = distribution("exponential", mean=1)
    stations = {
        "a": Station(service=time, next="b"),
        "b": Station(service=distribution("exponential", mean=1.8)),
    }
    line = Network(stations=stations, arrivals=[Arrivals(interarrival=time, to="a")])
    a, b = "stations.a.servers", "stations.b.servers"
    decision = optimize_model(
        line, vary={a: [2, 3], b: [2, 3]}, minimize="sojourn", subject_to=f"{a} + {b} < 6", tolerance="5%"
    )
    assert statuses(decision) == ["worse", "best", "worse", "infeasible"]
    assert decision.rows[3]["observations"] == 0
    assert decision.summary.startswith("2 servers at a, 3 servers at b: sojourn is 3.")


def test_a_design_that_deadlocks_is_unstable():
    time = distribution("exponential", mean=1)

    def loop(room):
        full = {
            "service": time,
            "servers": 3,
            "waiting_room": room,
            "when_full": "block" if room == 0 else "lose",
        }
        stations = {"a": Station(**full, next="b"), "b": Station(**full, next={"a": 0.5, "exit": 0.5})}
        return Network(stations=stations, arrivals=[Arrivals(interarrival=time, to="a")])

    decision = optimize_model(loop, vary={"room": [0, 5]}, maximize="throughput")
    assert statuses(decision) == ["unstable", "best"]
    assert "deadlock" in decision.rows[0]["reason"]


def test_a_reward_may_be_negative():
    def machine(repair):
        return Chain.from_matrix(rates=[[-1, 1], [repair, -repair]], reward=[-1, -10])

    decision = optimize_model(machine, vary={"repair": [1, 2, 5]}, maximize="reward - repair")
    assert decision.values == {"repair": 2}  # -6.5, -6 and -7.5


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"vary": None}, "say what to vary"),
        ({"vary": {"srevers": [1]}}, "did you mean servers"),
        ({"vary": {"servers": 14}}, "a list or a range"),
        ({"vary": {"servers": range(1, 3000)}}, "2,999 designs, but a search has at most 2,000"),
        ({"vary": {"discipline": ["fcfs"]}, "minimize": "discipline"}, "no number"),
        ({"minimize": None}, "what to minimize or maximize"),
        ({"subject_to": ()}, "nothing needs simulating"),
    ],
)
def test_a_wrong_question_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        optimize_model(CALLS, **FEWEST | keys)
