"""How an entry reads in a table: our value to a fitting number of digits, and its footnote."""

import math
from decimal import Decimal

from regensim_experiments.papers.result import Entry, PaperTable


def value_text(entry: Entry, value: float | None = None) -> str:
    """Our value, or another on its scale: to the paper's decimals, or one more if it prints few digits."""
    value = entry.value if value is None else value
    if math.isnan(value):
        return "-"
    if entry.printed and abs(value) < 1e9:
        _, digits, exponent = Decimal(entry.printed).as_tuple()
        return f"{value:z.{max(0, -int(exponent)) + (len(digits) < 3)}f}"
    if not entry.reruns or not 1e-4 <= abs(value) < 1e9:
        return f"{value:z.{4 if entry.reruns else 6}g}"
    return f"{value:.{max(0, 3 - math.floor(math.log10(abs(value))))}f}"


def footnote(entry: Entry) -> str:
    """Why the entry does not simply agree; empty if it does, or was not judged."""
    if entry.verdict == "fail":
        if math.isnan(entry.lower):
            return "fail: not every rerun gave a number."
        if not entry.reruns:
            return "fail: more than one unit of the last printed digit from the exact value."
        return (
            f"fail: outside our band, {value_text(entry, entry.lower)} to {value_text(entry, entry.upper)}."
        )
    return "" if entry.verdict in ("", "agrees") else f"{entry.verdict}: {entry.note}"


def remarks(table: PaperTable) -> list[str]:
    """What stands under a table, besides its footnotes."""
    lines = [table.note] if table.note else []
    counts = sorted({entry.reruns for entry in table.entries} - {0})
    if counts == [1]:
        lines.append("Simulated values come from one run of the experiment.")
    elif counts:
        lines.append(
            f"Simulated values are means over {' or '.join(map(str, counts))} reruns of the experiment."
        )
    if table.missing:
        lines.append(f"{len(table.missing)} printed cells were not computed, like {table.missing[0]}.")
    return lines
