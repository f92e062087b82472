"""Finding stations that block one another for good."""

from collections.abc import Iterator

import numpy as np

from regensim.basics.arrays import Ints
from regensim.errors import NoAnswerError
from regensim.kernels.network.records import NONE, State


def require_no_deadlock(state: State, station_names: list[str], servers: Ints) -> None:
    """Raise if every server of some stations is blocked, each by a station of the same set."""
    stuck = set(np.flatnonzero(state.stations["blocked"] >= servers).tolist())
    if len(stuck) < 2:
        return
    stuck -= {index for index in stuck if _will_make_room(state, state.stations[index])}
    blockings = _blockings(state)
    while freed := {origin for origin, target, _ in blockings if target not in stuck} & stuck:
        stuck -= freed
    # Stations that merely feed the knot are stuck as well, but they are not its cause.
    while feeders := stuck - {target for origin, target, _ in blockings if origin in stuck}:
        stuck -= feeders
    if stuck:
        time = max(since for origin, _, since in blockings if origin in stuck)
        *others, last = dict.fromkeys(station_names[state.stations["site"][index]] for index in sorted(stuck))
        names = f"stations {', '.join(others)} and {last}" if others else f"copies of station {last}"
        raise NoAnswerError(
            f"deadlock at time {time:.6g}: {names} are full and block one another, so nobody there can move "
            "again"
        )


def members(state: State, index: int) -> Iterator[np.void]:
    who = state.lines["head"][index]
    while who != NONE:
        yield state.customers[who]
        who = state.customers["behind"][who]


def _will_make_room(state: State, station: np.void) -> bool:
    """Whether somebody who waits there is going to abandon."""
    lines = range(station["first_line"], station["first_line"] + station["levels"])
    waiting = (customer for line in lines for customer in members(state, line))
    return any(state.nodes["patience"][each["node"]] != NONE and not each["begun"] for each in waiting)


def _blockings(state: State) -> list[tuple[int, int, float]]:
    """For each blocked server: its station, the station that it waits for, and since when."""
    return [
        (int(state.nodes["station"][customer["node"]]), target, customer["finished"])
        for target, line in enumerate(state.stations["blocked_line"])
        for customer in members(state, line)
        if customer["node"] != NONE
    ]
