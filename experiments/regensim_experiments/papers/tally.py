"""How many printed numbers agree with ours, in figures and in words."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple, Self

from regensim.display.sentences import listed
from regensim_experiments.papers.result import Entry, PaperTable


class Outcome(NamedTuple):
    """What is said of one cell with this outcome, and of several."""

    one: str
    several: str


OUTCOMES = {
    "agrees": Outcome("agrees", "agree"),
    "weak": Outcome("agrees only weakly", "agree only weakly"),
    "misprint": Outcome("is a misprint", "are misprints"),
    "unexplained": Outcome("is unexplained", "are unexplained"),
    "fail": Outcome("fails", "fail"),
}


def outcome(entry: Entry) -> str:
    """Its verdict, but with a weak agreement told from a firm one."""
    return "weak" if entry.is_weak else entry.verdict


class Tally(NamedTuple):
    """`counts` has every key of `OUTCOMES`. `missing` cells are printed, but were not computed."""

    counts: dict[str, int]
    unjudged: int
    missing: int

    @classmethod
    def of(cls, tables: Iterable[PaperTable]) -> Self:
        computed = [table for table in tables if table.role != "inputs"]
        found = Counter(outcome(entry) for table in computed for entry in table.entries)
        return cls({name: found[name] for name in OUTCOMES}, found[""], sum(len(t.missing) for t in computed))

    @property
    def judged(self) -> int:
        return sum(self.counts.values())

    def verb(self, name: str) -> str:
        return OUTCOMES[name].one if self.counts[name] == 1 else OUTCOMES[name].several

    def __str__(self) -> str:
        sentences = []
        if self.judged:
            parts = [f"{count:,} {self.verb(name)}" for name, count in self.counts.items() if count]
            counts = listed(parts if self.counts["fail"] else [*parts, "none fails"])
            sentences.append(f"Of {_counted(self.judged, 'printed number')} held against ours, {counts}.")
        if self.counts["weak"]:
            sentences.append("Agreement is weak where twice or half our number would have agreed too.")
        if self.unjudged:
            noun = "more number" if self.judged else "number"
            sentences.append(f"We computed {_counted(self.unjudged, noun)}, with no verdict.")
        if self.missing:
            sentences.append(f"We did not compute {_counted(self.missing, 'printed number')}.")
        return " ".join(sentences) or "These tables hold only inputs."


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
