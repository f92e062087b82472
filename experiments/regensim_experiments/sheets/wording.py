"""The words and symbols that stand for a paper's labels, their values and its statistics."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from regensim.display.escaping import GREEK
from regensim.display.headings import spaced
from regensim.display.notation import NO_BREAK, with_formulas

# For a spec that gives no `names`: those of the studies' own that do not read as English.
_USUAL = {name: f"${letter}$" for letter, name in GREEK.items()} | {
    "corr_c_z": "corr $(C, Z)$",
    "corr_y_c": "corr $(Y, C)$",
    "corr_y_tau": "corr $(Y, τ)$",
    "exact_corr_c_z": "exact corr $(C, Z)$",
    "std_error": "standard error",
    "half_width": "half-width",
    "r0": "$r_0$",
    "n0": "$n_0$",
}
_INITIALS = re.compile(r"\b(sd|mse)\b")


@dataclass(frozen=True)
class Wording:
    """`names` has keys like `rho` for a label or a statistic, and `pair=mm1` for one of its values."""

    names: Mapping[str, str]

    def name(self, key: str) -> str:
        spelt = _INITIALS.sub(lambda found: found[0].upper(), spaced(key))
        return with_formulas(self.names.get(key) or _USUAL.get(key) or spelt)

    def named_value(self, key: str, value: str) -> str:
        """Empty if the spec has no words for it."""
        return with_formulas(self.names.get(f"{key}={value}", ""))

    def value(self, key: str, value: str) -> str:
        is_long_number = re.fullmatch(r"[1-9][0-9]{4,14}", value)
        return self.named_value(key, value) or (f"{int(value):,}" if is_long_number else spaced(value))

    def phrase(self, labels: Iterable[tuple[str, str]]) -> str:
        """Values away from their label's heading. One that has words of its own needs no "label =" first."""
        parts = (
            self.named_value(key, value)
            or (value and NO_BREAK.join((self.name(key), "=", self.value(key, value))))
            for key, value in labels
        )
        return ", ".join(filter(None, parts))
