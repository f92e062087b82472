"""The table of a set of records, and the limits that they are held to."""

from collections.abc import Sequence
from statistics import mean

from random_models.runs import Record

MOST_MISSED, MOST_MISSED_FAR, MOST_OVERLOADED_UNWARNED, MOST_WARNED = 0.13, 0.005, 0.02, 0.05


def _share(flags: Sequence[bool]) -> float:
    return mean(map(float, flags)) if flags else 0.0


def _warned(records: Sequence[Record], *, to_precision: bool) -> list[bool]:
    return [bool(each.warning) for each in records if bool(each.precision) == to_precision]


def _row(title: str, records: Sequence[Record]) -> str:
    columns = (
        [each.missed for each in records],
        [each.missed_far for each in records],
        _warned(records, to_precision=True),
        _warned(records, to_precision=False),
    )
    shares = " | ".join(f"{_share(flags):.1%}" if flags else "-" for flags in columns)
    return f"| {title} | {len(records):,} | {shares} | {sum(each.seconds for each in records):,.0f} |"


def _groups(records: Sequence[Record]) -> tuple[dict[str, list[Record]], list[Record], list[Record]]:
    """The stable models by family, all of those together, and the overloaded ones."""
    stable = [each for each in records if not each.overloaded]
    names = sorted({each.family for each in stable})
    by_family = {name: [each for each in stable if each.family == name] for name in names}
    return by_family, stable, [each for each in records if each.overloaded]


def table(records: Sequence[Record]) -> str:
    by_family, stable, overloaded = _groups(records)
    groups = {**by_family, "**all with a steady state**": stable, "**overloaded**": overloaded}
    header = [
        "| family | runs | missed, unwarned | by over 3 half-widths | warned, to a precision "
        "| warned, fixed length | CPU seconds |",
        "|---|--:|--:|--:|--:|--:|--:|",
    ]
    return "\n".join(header + [_row(title, group) for title, group in groups.items() if group])


def long_runs(records: Sequence[Record]) -> str:
    long = [each for each in records if each.precision and each.seconds > 1 and not each.overloaded]
    explained, overshot = sum(each.length_explained for each in long), sum(each.overshot for each in long)
    return (
        f"Of {len(long):,} runs to a precision that took over a second, {explained:,} have a note on their "
        f"length, and {overshot:,} came out over twice as narrow as asked without one."
    )


def failures(records: Sequence[Record]) -> list[str]:
    by_family, stable, overloaded = _groups(records)
    checks = [
        *((f"{name}: missed", [r.missed for r in group], MOST_MISSED) for name, group in by_family.items()),
        ("missed by over 3 half-widths", [each.missed_far for each in stable], MOST_MISSED_FAR),
        ("overloaded but not warned", [each.missed for each in overloaded], MOST_OVERLOADED_UNWARNED),
        ("run to a precision but warned", _warned(stable, to_precision=True), MOST_WARNED),
    ]
    return [
        f"{what}: {_share(flags):.1%}, over {most:.1%}"
        for what, flags, most in checks
        if _share(flags) > most
    ]
