"""Finding stations that block one another for good."""

import numpy as np

from regensim.errors import NoAnswerError
from regensim.kernels.network.records import NONE, State


def require_no_deadlock(state: State, station_names: list[str]) -> None:
    """Raise if every server of some stations is blocked, each by a station of the same set."""
    stuck = set(np.flatnonzero(state.stations["blocked"] == state.stations["servers"]).tolist())
    if len(stuck) < 2:
        return
    blockings = _blockings(state)
    while freed := {origin for origin, target, _ in blockings if target not in stuck} & stuck:
        stuck -= freed
    # Stations that merely feed the knot are stuck as well, but they are not its cause.
    while feeders := stuck - {target for origin, target, _ in blockings if origin in stuck}:
        stuck -= feeders
    if stuck:
        time = max(since for origin, _, since in blockings if origin in stuck)
        names = [station_names[index] for index in sorted(stuck)]
        raise NoAnswerError(
            f"deadlock at time {time:.6g}: stations {', '.join(names[:-1])} and {names[-1]} are full and "
            "block one another, so nobody there can move again"
        )


def _blockings(state: State) -> list[tuple[int, int, float]]:
    """For each blocked server: its station, the station that it waits for, and since when."""
    found = []
    for target, line in enumerate(state.stations["blocked_line"]):
        who = state.lines["head"][line]
        while who != NONE:
            customer = state.customers[who]
            if customer["node"] != NONE:
                found.append((int(state.nodes["station"][customer["node"]]), target, customer["finished"]))
            who = customer["behind"]
    return found
