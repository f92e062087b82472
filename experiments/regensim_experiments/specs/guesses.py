"""Keys that people guess, and what to write instead."""

from regensim_experiments.specs.tree import fold

_ADVICE = {
    "timeout deadline renege reneging abandon abandonment max_wait": (
        "a station's `patience` is how long a customer will wait, like {dist: deterministic, value: 100}"
    ),
    "mtbf mttf mttr failure failures breakdown downtime availability": (
        "a station's `breakdowns` has the times between failures and of repairs: {up: DIST, repair: DIST}"
    ),
    "schedule shifts shift roster staffing": (
        "write the schedule as the value of `servers` or `arrival_rate`, like {0 h: 3, 8 h: 14}, "
        "and give the model a `time_unit` and a `period`"
    ),
    "capacity buffer buffer_size queue_size queue_capacity max_queue": (
        "`servers` is how many are served at once, and `waiting_room` how many more can wait"
    ),
    "agents machines workers beds num_servers": "a station's `servers` is how many are served at once",
    "replications runs reps iterations": (
        "under estimate, `precision` decides how many are run; `horizon` makes each a day that starts empty, "
        "and `method: replications` uses them for a steady state"
    ),
    "run_length duration until run_time sim_time simulation_time": (
        "under estimate, `horizon` is the length of a day that starts empty; a steady state runs to a "
        "`precision`, or for a number of `observations`"
    ),
    "routing route_to": "a station's `next` says where its customers go",
    "handle_time aht service_time service_rate": "write `service`, like {dist: exponential, mean: 5}",
}
_BY_KEY = {fold(key): advice for keys, advice in _ADVICE.items() for key in keys.split()}
_OWN_BLOCK = {
    "estimate": "horizon warmup by precision measures confidence observations",
    "model": "time_unit period",
}


def advice_on(key: str) -> str:
    """Empty if it is no usual guess."""
    for block, keys in _OWN_BLOCK.items():
        if fold(key) in map(fold, keys.split()):
            return f"it belongs directly under {block}"
    return _BY_KEY.get(fold(key), "")
