"""A station that overflows into a second, which may overflow back, solved state by state."""

from collections.abc import Iterator

from random_models import draws
from random_models.draws import Problem, Rng, exponential
from regensim import Network
from regensim.network import Arrivals, Station


def draw(rng: Rng) -> Problem:
    (first, second), (room, other_room) = rng.integers(1, 16, 2).tolist(), rng.integers(0, 5, 2).tolist()
    mean, rate = draws.log_uniform(rng, 0.5, 3), first * draws.log_uniform(rng, 0.8, 3)
    back = draws.pick(rng, ["a", None])
    stations = {
        "a": Station(service=exponential(1), servers=first, waiting_room=room, overflow="b"),
        "b": Station(service=exponential(mean), servers=second, waiting_room=other_room, overflow=back),
    }
    model = Network(arrivals=[Arrivals(interarrival=exponential(1 / rate), to="a")], stations=stations)
    full = (first + room, second + other_room)

    def moves(state: tuple[int, int]) -> Iterator[tuple[tuple[int, int], float]]:
        a, b = state
        yield (a + 1, b) if a < full[0] else (a, b + 1), rate * (state != full)
        yield (a - 1, b), min(a, first)
        yield (a, b - 1), min(b, second) / mean

    states, shares = draws.balance((0, 0), moves)
    lost = float(shares[(states == full).all(axis=1)].sum())
    if lost > 1e-3 and rng.random() < 0.4:
        return Problem(model, "loss", lost)
    return draws.of_levels(rng, model, "b.number", states[:, 1], shares)
