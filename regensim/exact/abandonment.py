"""Erlang A: Poisson arrivals, exponential servers and exponential patience, first come first served."""

import math

import numpy as np

from regensim.exact.chains import birth_death_law
from regensim.exact.laws import MOST_PLACES, Law, Laws, count_laws


def erlang_a(rate: float, service: float, patience: float, servers: int, waiting_room: int | None) -> Laws:
    """From the arrival rate and the two mean times. `wait` and `sojourn` are of those who are served.

    One who finds j waiting passes through j + 1 stages, each ended by a completion or by somebody giving
    up. If it is served, exp(-wait / patience) has a beta law with parameters `turnover` + 1 and j + 1.
    """
    turnover, arrivals = servers * patience / service, rate * patience
    places = int(max(arrivals - turnover, 0) + 12 * math.sqrt(arrivals) + 60)
    if fills := waiting_room is not None and waiting_room <= places:
        places = int(waiting_room or 0)
    if servers + places > MOST_PLACES:
        return {}
    counts = np.arange(1, servers + places + 1)
    leaving = np.minimum(counts, servers) / service + np.maximum(counts - servers, 0) / patience
    present = birth_death_law(np.full(len(counts), rate), leaving)
    stages = np.arange(1, places + 1)
    delayed = present[servers:-1] * turnover / (turnover + stages)
    served = float(present[:servers].sum() + delayed.sum())
    wait = patience * float(delayed @ np.cumsum(1 / (turnover + stages))) / served

    def served_after(time: float) -> float:
        from scipy.special import betainc

        return float(delayed @ betainc(turnover + 1, stages, math.exp(-time / patience)))

    laws = count_laws(present, servers)
    return laws | {
        "wait": Law(wait, lambda time: served_after(time) / served),
        "sojourn": Law(wait + service),
        "service_level": Law(tail=lambda time: 1 - served + served_after(time)),
        "abandonment": Law(laws["queue_length"].mean / arrivals),
        "loss": Law(float(present[-1]) if fills else 0.0),
        "throughput": Law(rate * served),
        "utilization": Law(rate * served * service / servers),
    }
