"""The pooled controls' part of the loop: each short stretch's surprises, times the state at its start.

The state was known before any of the stretch's draws, so the products have mean zero wherever a stretch
ends. `pooled_controls` fills the tables, and says what the products stand for.
"""

from regensim.basics.compiled import helper
from regensim.kernels.network.records import State


@helper
def end_stretch(state: State) -> None:
    _read_surprises(state)
    _read_state(state)
    _add_up_work(state, 0)
    for link in state.pooled.onward:
        origin, target = state.pooled.places[link.origin], state.pooled.places[link.target]
        target.surplus += link.share * origin.surplus
        target.count += link.share * origin.count
    _add_up_work(state, 1)
    _multiply(state)
    state.run[0].stretch_end = state.run[0].completions + state.run[0].stretch


@helper
def _read_surprises(state: State) -> None:
    """Leave at each place the customers that it has got beyond what was to be expected."""
    places = state.pooled.places
    for place in places:
        place.surplus = place.withheld = 0.0
    for push in state.pooled.pushes:
        total = state.controls[push.column]
        customers, push.seen = push.factor * (total - push.seen), total
        places[push.target].surplus += customers
        places[push.origin].withheld += customers
    for link in state.pooled.expected:
        places[link.target].surplus -= link.share * places[link.origin].withheld


@helper
def _read_state(state: State) -> None:
    now = state.run[0].now
    for place in state.pooled.places:
        in_hand = state.levels[place.work_feature] - state.drains[place.work_feature] * now
        place.count = state.levels[place.waiting_feature] + place.per_work * in_hand


@helper
def _add_up_work(state: State, reach: int) -> None:
    """At reach 0 the work that is at each site, and at reach 1 with the work that is near it."""
    for place in state.pooled.places:
        load = state.pooled.loads[place.load + reach]
        load.surplus += place.service * place.surplus
        load.work += place.service * place.count


@helper
def _multiply(state: State) -> None:
    loads, products = state.pooled.loads, state.controls[state.run[0].first_product :]
    for first in range(0, len(loads), 2):
        here, near = loads[first], loads[first + 1]
        products[2 * first] += here.work_before * here.surplus
        products[2 * first + 1] += here.work_before * near.surplus
        products[2 * first + 2] += near.work_before * here.surplus
        products[2 * first + 3] += near.work_before * near.surplus
    for load in loads:
        load.work_before, load.work, load.surplus = load.work, 0.0, 0.0
