"""Each column's role: what the user asks for, else what the tool's layout says, else a guess."""

import difflib
import numbers
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from abcd.logs.tables import guess
from abcd.logs.tables.columns import Column, listed
from abcd.logs.tables.names import CONSTRAINT, RUNNING, is_measured, is_minimised, is_score
from abcd.logs.tables.sheet import Sheet
from abcd.logs.tables.tools import Known, recognise


@dataclass(frozen=True)
class Asked:
    """Columns by name, or by number from 1. None leaves it to the reader."""

    objective: Any = None
    variables: Any = None
    constraints: Any = None
    maximize: bool | None = None


@dataclass
class Roles:
    """`settle` fills it in, so that a preview can show as much as was settled before an error."""

    sheet: Sheet
    known: Known | None
    objective: Column | None = None
    variables: list[Column] = field(default_factory=list)
    constraints: list[Column] = field(default_factory=list)
    maximize: bool = False
    direction_guessed: bool = False
    doubts: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, sheet: Sheet) -> "Roles":
        return cls(sheet, recognise(sheet), doubts=list(sheet.layout.doubts))

    @property
    def others(self) -> list[Column]:
        taken = {self.objective, *self.variables, *self.constraints}
        return [column for column in self.sheet.columns if column not in taken]

    def settle(self, asked: Asked) -> None:
        if asked.maximize is not None and not isinstance(asked.maximize, bool | np.bool_):
            raise TypeError(f"maximize must be True, False or None, not {asked.maximize!r:.60}")
        self.maximize = bool(asked.maximize or (asked.maximize is None and self.known and self.known.maximize))
        self.objective = None if asked.objective is None else self._find(asked.objective, "objective")
        self.variables = self._find_all(asked.variables, "variables")
        self.constraints = self._find_all(asked.constraints, "constraints")
        named = [*filter(None, [self.objective]), *self.variables, *self.constraints]
        if len(set(named)) < len(named):
            raise ValueError(f"{max(named, key=named.count)} is named twice; a column can have one role")
        if self.known:
            self._from_tool(self.known, asked)
        elif self.sheet.has_header:
            self._from_names(asked)
        else:
            self._from_places(asked)
        if not self.variables:
            raise ValueError(f"the table has no variables beside {self.objective}; name them x1, x2, ...")
        if asked.maximize is None:
            self._find_direction()

    def _find_all(self, wanted: Any, role: str) -> list[Column]:
        if wanted is None:
            return []
        several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
        return [self._find(one, role) for one in (wanted if several else [wanted])]

    def _find(self, wanted: Any, role: str) -> Column:
        columns = self.sheet.columns
        if isinstance(wanted, bool) or not isinstance(wanted, str | numbers.Integral):
            raise TypeError(f"{role} takes a column's name or its number from 1, not {wanted!r:.60}")
        if isinstance(wanted, str):
            if found := self.named(wanted):
                if len(found) > 1:
                    raise ValueError(f"{len(found)} columns are named {wanted!r:.60}; give the {role} by number")
                return found[0]
            if not wanted.strip().isdecimal():
                names = [column.name[:40] for column in columns if column.name]
                close = difflib.get_close_matches(wanted[:40], names, n=1)
                hint = f"did you mean {close[0]!r}?" if close else f"it has {listed(columns, 30)}"
                raise ValueError(f"the table has no column {wanted!r:.60}; {hint}")
        if not 1 <= int(wanted) <= len(columns):
            raise ValueError(f"the table has no column {wanted}: they are numbered from 1 to {len(columns)}")
        return columns[int(wanted) - 1]

    def named(self, name: str) -> list[Column]:
        """By its exact name or label. Failing that, in any case, and without its unit or the tool's prefix."""
        key, columns = Column(name.strip(), 0).key, self.sheet.columns
        starts = ("params_", "param_", "value_", "values_", "mean_test_", "user_attrs_")
        return (
            [column for column in columns if name == (column.name or str(column))]
            or [column for column in columns if column.name in (start + name for start in starts)]
            or [column for column in columns if key and column.key in (start + key for start in ("", *starts))]
        )

    def _from_tool(self, known: Known, asked: Asked) -> None:
        def free(columns: list[Column]) -> list[Column]:
            others = set(self.others)
            return [column for column in columns if column in others]

        self.variables = free(known.variables) if asked.variables is None else self.variables
        self.constraints = free(known.constraints) if asked.constraints is None else self.constraints
        if not self.objective:
            objectives = free(known.objectives)
            if len(objectives) != 1:
                found = f"several objectives, {listed(objectives)}" if objectives else "no column that is surely f"
                raise ValueError(f"the table has {found}; name the objective")
            self.objective = objectives[0]
        settled = asked.variables is not None or (asked.objective is not None and self.sheet.layout.tool)
        self.doubts += filter(None, ["" if settled else known.layout_doubt, known.doubt])

    def _usable(self) -> list[Column]:
        return [column for column in self.others if column.name or column.numeric or column.dressed]

    def _from_names(self, asked: Asked) -> None:
        self.objective = self.objective or guess.named_value(self._usable())
        if asked.variables is None:
            self.variables = guess.named_variables(self._usable(), self.objective)
            if measured := [column for column in self.variables if is_measured(column.key)]:
                self.doubts.append(f"The variables include {listed(measured)}, which may be measured, not chosen.")
        if asked.constraints is None and (
            limits := [column for column in self.others if CONSTRAINT.fullmatch(column.key)]
        ):
            self.doubts.append(
                f"The best point ignores {listed(limits)}. If it must be at most 0, name it a constraint."
            )

    def _from_places(self, asked: Asked) -> None:
        columns, labelled = guess.labelled_value(self._usable(), self.sheet.columns)
        columns = columns or self._usable()
        guessed = not (self.objective or labelled)
        if guessed and not columns:
            raise ValueError("no column is left for the objective")
        self.objective = value = self.objective or labelled or guess.unnamed_value(columns)
        if asked.variables is None:
            before = [column for column in columns if column.place < value.place and not labelled]
            self.variables = guess.unnamed_variables(before or [column for column in columns if column is not value])
            guessed |= bool(before) and columns[-1].place > value.place
        if guessed and self.variables:
            self.doubts.append(
                f"The table has no header, so its layout is a guess: f is {value}, and x is {listed(self.variables)}. "
                "If that is wrong, name the objective, the variables and any constraints."
            )

    def _find_direction(self) -> None:
        assert self.objective
        value, known = self.objective, self.known
        recorded = known and known.maximize is not None and value in known.objectives
        if recorded or value.fault or self.sheet.layout.tool:  # pycma, COCO and NOMAD can only minimise.
            return
        bests = [column for column in self.others if RUNNING.fullmatch(column.key) and not column.fault]
        for maximize, running in ((False, np.fmin.accumulate(value.values)), (True, np.fmax.accumulate(value.values))):
            if any(np.array_equal(column.values, running) for column in bests):
                self.maximize = maximize
                return
        name = value.key or guess.labels_of(self.sheet.columns).get(value.place, "")
        self.maximize = is_score(name) or (self.maximize and name.endswith("_score"))  # As is mean_train_score.
        # A tool that can go either way may be told to do so whatever the name.
        self.direction_guessed = bool(known and known.tool) or not is_minimised(name)
        if self.direction_guessed:
            taken = "It looks like a score, so the highest" if self.maximize else "The lowest"
            self.doubts.append(
                f"The log does not say whether {value} was minimised or maximised. {taken} is taken as best. "
                "To settle it, give maximize=True or False, use --maximize or --minimize, or set it in the form."
            )
