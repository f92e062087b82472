"""How the bins of a measure are judged: beside one another, since some hours of any day see little."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from regensim.diagnosis.spread import SKEWNESS_TO_STOP
from regensim.diagnosis.stopping import Progress, assess
from regensim.diagnosis.verdicts import Status
from regensim.procedures.findings import Finding

_SLIVER = 1e-3
"""A bin with less than this of the busiest one's customers would need a run 1,000 times as long as that."""


def assess_all(findings: Sequence[Finding], progress: Progress) -> Iterator[tuple[Finding, Status]]:
    """Each finding as it will be reported, and whether the run may stop on it."""
    for _, (overall, *bins) in groupby(findings, key=lambda finding: finding.name):
        yield overall, assess(overall.reading, overall.scale, overall.need, progress)
        if bins:
            yield from _assess_bins(bins, overall, progress)


def _assess_bins(
    bins: Sequence[Finding], overall: Finding, progress: Progress
) -> Iterator[tuple[Finding, Status]]:
    fewest = _SLIVER * max(each.reading.weight for each in bins)
    full = [each for each in bins if each.reading.weight > fewest and math.isfinite(each.reading.value)]
    largest = max((abs(each.scale) for each in full), default=math.nan)
    widest = max((each.reading.half_width for each in full if not _is_rare(each)), default=0.0)
    unheld = progress._replace(target=None)
    held = progress if progress.target and progress.target.relative else unheld
    for each in bins:
        reading = each.reading
        if not reading.weight:
            yield each, Status()
        elif reading.weight <= fewest:
            blank = replace(reading, lower=math.nan, upper=math.nan)
            yield replace(each, reading=blank), Status(0.0, "too few come in this bin for an interval")
        else:
            # Among many bins, some would seem to drift by chance.
            spread = reading.spread._replace(drifts=overall.reading.spread.drifts)
            each = replace(each, reading=replace(reading, spread=spread))
            if _is_rare(each) and widest > 0 and (_never_varied(each) or reading.half_width <= widest):
                yield _widened(each, widest), Status()
            else:
                yield each, assess(each.reading, largest, each.need, held)


def _is_rare(finding: Finding) -> bool:
    """Whether its value comes of too few events for its own interval to be believed."""
    return _never_varied(finding) or finding.reading.spread.skewness > SKEWNESS_TO_STOP


def _never_varied(finding: Finding) -> bool:
    """Whether it was 0 throughout, or a share that was 1."""
    reading = finding.reading
    return reading.always_zero or (reading.value == finding.bounds[1] and not reading.crude_shares.any())


def _widened(finding: Finding, width: float) -> Finding:
    """The widest interval that rests on many events has room for the few that this bin may have missed."""
    value, (least, most) = finding.reading.value, finding.bounds
    reading = replace(finding.reading, lower=max(value - width, least), upper=min(value + width, most))
    return replace(finding, reading=reading)
