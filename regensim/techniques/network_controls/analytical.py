"""Analytical controls: a product-form answer f, evaluated at a replication's own sample means.

f is not linear, so E f(sample means) is not f(true means). The difference is the Jensen gap. A control
centred on f(true means) shifts the estimate by about minus its coefficient times the gap, however many
replications there are. Centring it on f(true means) plus `jensen_gap` removes the shift at no cost in width.
"""

import math
from collections.abc import Sequence

import numpy as np

from regensim.basics.arrays import Floats
from regensim.errors import InputError, NoAnswerError
from regensim.exact.networks import StationMeans, jackson, mean_value_analysis
from regensim.exact.traffic import closed_visits
from regensim.models.measures import Measure
from regensim.techniques.network_controls.inputs import InputLayout, Inputs
from regensim.techniques.regression import controlled_mean


def visit_ratios(layout: InputLayout, branches: Floats) -> Floats:
    """Visits to each place per trip."""
    routing = np.zeros((*branches.shape[:-1], len(layout.laws), len(layout.laws)))
    routing[..., layout.origins, layout.targets] = branches
    try:
        return closed_visits(routing, layout.reference)
    except np.linalg.LinAlgError:
        raise NoAnswerError("in some replication no trip can end; lengthen the replications") from None


def station_means(layout: InputLayout, inputs: Inputs) -> StationMeans:
    """Jackson's solution, or mean value analysis: as if times were exponential and nothing were limited."""
    network = layout.network
    servers = [network.stations[name].servers for name in layout.wiring.station_names]
    visits = visit_ratios(layout, inputs.branches)
    if network.population is not None:
        return mean_value_analysis(visits, inputs.times, servers, network.population.size)
    return jackson(visits[..., :-1] / inputs.times[..., -1:], inputs.times[..., :-1], servers)


def require_analytical(measure: Measure) -> None:
    network_wide_utilization = measure.quantity == "utilization" and measure.station is None
    if measure.statistic != "mean" or measure.quantity == "loss" or network_wide_utilization:
        raise InputError(
            f"{measure.name} has no analytical control; choose the mean of wait, sojourn, number, "
            "queue_length or throughput, or the utilization of one station"
        )


def analytical_values(layout: InputLayout, inputs: Inputs, measures: Sequence[Measure]) -> Floats:
    """f for each measure, along a new first axis."""
    means = station_means(layout, inputs)
    values = np.array([_value(layout, inputs, means, measure) for measure in measures])
    if not np.isfinite(values).all():
        raise NoAnswerError(
            "the sample means of some replication overload or skip a station of the analytical model; "
            "lengthen the replications"
        )
    return values


def _value(layout: InputLayout, inputs: Inputs, means: StationMeans, measure: Measure) -> Floats:
    if measure.station is not None:
        index = layout.wiring.station_index[measure.station]
        if measure.quantity != "utilization":
            return getattr(means, measure.quantity)[..., index]
        servers = layout.network.stations[measure.station].servers
        return means.busy[..., index] / (servers if math.isfinite(servers) else 1)
    away = np.arange(layout.stations) != layout.reference
    trips = 1 / inputs.times[..., -1] if layout.network.arrivals else means.throughput[..., layout.reference]
    number, waiting = means.number[..., away].sum(axis=-1), means.queue_length[..., away].sum(axis=-1)
    return {
        "number": number,
        "queue_length": waiting,
        "sojourn": number / trips,
        "wait": waiting / trips,
        "throughput": trips,
    }[measure.quantity]


def jensen_gap(
    layout: InputLayout, measures: Sequence[Measure], expected: Inputs, rng: np.random.Generator, draws: int
) -> Floats:
    """E f(sample means) - f(true means) for each measure, without running the network.

    `expected` holds the mean counts of one replication. Sample means are drawn from their approximate law,
    and regressing f on them removes its linear part, which has mean zero and nearly all the variance.
    The times need finite variances. Close to a load of 1 an open network's f has no mean at all.
    """
    drawn = _draw_sample_means(layout, expected, rng, draws)
    centre = analytical_values(layout, layout.true, measures)
    errors = analytical_values(layout, drawn, measures) - centre[:, None]
    shifts = np.hstack([drawn.times - layout.true.times, drawn.branches - layout.true.branches])
    varying = np.concatenate([layout.variances > 0, layout.is_choice])
    return np.array([controlled_mean(error, shifts.T[varying]).value for error in errors])


def _draw_sample_means(layout: InputLayout, expected: Inputs, rng: np.random.Generator, draws: int) -> Inputs:
    """Multinomial routing counts, and gamma mean times of as many services as those counts send."""
    taken, trials = np.tile(expected.branches, (draws, 1)), layout.decisions(expected.branches)
    for origin in np.unique(layout.origins[layout.is_choice]):
        own = layout.origins == origin
        taken[:, own] = rng.multinomial(max(1, round(trials[own][0])), layout.true.branches[own], draws)
    into = layout.targets[:, None] == np.arange(len(layout.laws))
    counts = np.maximum(expected.times * (taken @ into) / (expected.branches @ into), 1)
    times, varies = np.tile(layout.true.times, (draws, 1)), layout.variances > 0
    shapes = counts[:, varies] * layout.true.times[varies] ** 2 / layout.variances[varies]
    times[:, varies] *= rng.standard_gamma(shapes) / shapes
    return Inputs(times, layout.shares(taken))
