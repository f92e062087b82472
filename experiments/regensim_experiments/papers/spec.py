"""The spec of a paper: studies, and the tables that their cells are laid out in."""

import re
from collections.abc import Mapping
from typing import Self

from pydantic import Field, model_validator

from regensim.errors import InputError, suggest
from regensim_experiments.papers.inputs import INPUTS
from regensim_experiments.papers.published import paper_names
from regensim_experiments.papers.studies import StudySpec
from regensim_experiments.papers.study import Reruns
from regensim_experiments.specs.fields import Flag, Name, Number, OneOrMany, Seed
from regensim_experiments.specs.sections import Section

_TABLE_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,39}")


class ColumnSpec(Section):
    """A column that shows a statistic under another name, or in other units."""

    statistic: Name
    times: Number = Field(default=1, gt=0)


class ShowSpec(Section):
    """Another layout for the terminal and the report. The CSV file keeps the table's own."""

    groups: OneOrMany[Name] = Field([], description="Labels whose values head blocks of rows.")
    rows: OneOrMany[Name] | None = Field(None, description="Default: the table's that are not placed here.")
    across: OneOrMany[Name] | None = Field(None, description="Default: the table's that are not placed here.")
    columns: list[OneOrMany[Name]] | None = Field(None, description="The table's statistics, rearranged.")

    @model_validator(mode="after")
    def _check_repeats(self) -> Self:
        labels = [*self.groups, *(self.rows or ()), *(self.across or ())]
        for names in (labels, [name for stack in self.columns or () for name in stack]):
            for name in (name for name in names if names.count(name) > 1):
                raise InputError(f"{name} may stand only once")
        return self


class TableSpec(Section):
    """Which cells a table shows, and where."""

    title: Name
    note: Name | None = None
    studies: OneOrMany[Name] = Field(min_length=1)
    inputs: Flag = Field(False, description="Show the parameters of the studies' models. Nothing is run.")
    where: dict[Name, OneOrMany[Name]] = Field({}, description="Keep these values of a label, in this order.")
    rows: OneOrMany[Name] = Field([], description="The labels that run down the page.")
    across: OneOrMany[Name] = Field([], description="The labels that run across it.")
    columns: list[OneOrMany[Name]] = Field(min_length=1, description="Statistics; an inner list is stacked.")
    define: dict[Name, ColumnSpec] = Field({}, description="Columns that rename or rescale a statistic.")
    key: OneOrMany[Name] | None = Field(None, description="The order of the labels in a row's name.")
    names: dict[Name, Name] = Field({}, description="As the spec's `names`, for this table alone.")
    show: ShowSpec | None = None

    @property
    def key_labels(self) -> list[str]:
        return self.key or [*self.rows, *self.across]

    @property
    def sources(self) -> dict[str, ColumnSpec]:
        """What each column shows."""
        names = [name for stack in self.columns for name in stack]
        return {name: self.define.get(name) or ColumnSpec(statistic=name) for name in names}

    def admits(self, labels: Mapping[str, str]) -> bool:
        return all(labels[label] in values for label, values in self.where.items() if label in labels)

    @model_validator(mode="after")
    def _check_layout(self) -> Self:
        placed = [*self.rows, *self.across]
        if len(set(placed)) < len(placed):
            raise InputError("a label may stand only once in rows and across", ("rows",))
        if sorted(self.key_labels) != sorted(placed):
            raise InputError(f"key must list the labels of rows and across: {', '.join(placed)}", ("key",))
        if len(self.sources) < sum(map(len, self.columns)) or not all(self.columns):
            raise InputError("each column must have a name, and stand only once", ("columns",))
        for name in sorted(self.define.keys() - self.sources.keys()):
            raise InputError(f"no column is called {name}; {suggest(name, self.sources)}", ("define", name))
        return self


class PaperSpec(Section):
    """Studies that are rerun many times, and tables of their results."""

    title: Name | None = None
    introduction: Name | None = Field(None, description="A few lines to go before the tables.")
    names: dict[Name, Name] = Field(
        {}, description="What to call a statistic, a label or a `label=value`. Formulas go between dollars."
    )
    published: Name | None = Field(None, description="The paper whose printed numbers judge the tables.")
    seed: Seed = 1
    reruns: Reruns = Field(20, description="How many times each study's whole experiment is repeated.")
    studies: dict[Name, StudySpec] = Field(min_length=1)
    tables: dict[Name, TableSpec] = Field(min_length=1)

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        if self.published is not None and self.published not in (papers := paper_names()):
            raise InputError(f"no such printed numbers; {suggest(self.published, papers)}", ("published",))
        seen: set[str] = set()
        for name, table in self.tables.items():
            # The ID becomes part of a file name, perhaps on a disk that ignores letter case.
            if not _TABLE_ID.fullmatch(name) or name.lower() in seen:
                raise InputError(
                    "a table needs an ID of its own, in up to 40 letters, digits, dots, - and _",
                    ("tables", name),
                )
            seen.add(name.lower())
            self._check_table(name, table)
        return self

    def _check_table(self, name: str, table: TableSpec) -> None:
        for study in table.studies:
            if study not in self.studies:
                message = f"there is no study {study}; {suggest(study, self.studies)}"
                raise InputError(message, ("tables", name, "studies"))
        offered = [statistic for study in table.studies for statistic in self.studies[study].statistics]
        known = INPUTS if table.inputs else tuple(dict.fromkeys(offered))
        for source in table.sources.values():
            if source.statistic not in known:
                message = f"there is no statistic {source.statistic}; {suggest(source.statistic, known)}"
                raise InputError(message, ("tables", name, "columns"))
