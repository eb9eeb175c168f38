"""A register as far as it has been rated, and the solves that its decisions need next."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from spanlife.rating.batch.tasks import Case, Plan, Task, finished
from spanlife.rating.fragility.assessment import RA0_BSU, TOP_RA
from spanlife.rating.route.network import tasks
from spanlife.rating.route.network.formulas import (
    AS_IT_IS,
    Question,
    Screened,
    out_of_scope,
    work_years,
)
from spanlife.rating.route.network.levels import BUILTIN, FORMULA, Known, Solved
from spanlife.rating.route.network.programme import Candidate, Choices, Future
from spanlife.rating.route.network.register import Register

MOST_ROUNDS = 20
"""After this many rounds, a rating stays at the level it has reached, which is cautious."""
State = tuple[int, str, int]
"""A bridge's place in the register, the name of a course, and a year."""


@dataclass(frozen=True, eq=False)
class Network:
    """A register, and the results in `out` of the cases in `plan`."""

    register: Register
    plan: Plan
    out: Path

    @cached_property
    def questions(self) -> list[Question]:
        """What is asked of each bridge."""
        asked = {line: tasks.question(self.register, line) for line in self.register.lines}
        return [asked[entry.line] for entry in self.register.entries]

    @cached_property
    def unrated(self) -> dict[int, str]:
        """Why each bridge that has no rating has none, by its place in the register."""
        failures = ((case.realisation, tasks.failure(self.out, case)) for case in self.plan.cases)
        entries = self.register.entries if self.register.route.level == FORMULA else ()
        beyond = enumerate(out_of_scope(entry.study) for entry in entries)
        return {place: reason for place, reason in (*beyond, *failures) if reason}

    @cached_property
    def known(self) -> dict[int, Known]:
        """The ratings of the others."""
        route, screened = self.register.route, {}
        cases = defaultdict[int, dict[tuple[str, int], list[Case]]](dict)
        for case in (each for each in self.plan.cases if each.realisation not in self.unrated):
            built = self.register.entries[case.realisation].study.bridge.built_year or 0
            if case.configuration != FORMULA:
                when = (case.scenario, round(built + case.age_years))
                cases[case.realisation].setdefault(when, []).append(case)
            elif done := finished(self.out / case.solve):
                screened[case.realisation] = Screened.model_validate(done.value)
        found = {}
        for place, own in screened.items():
            study, speeds = self.register.entries[place].study, route.rated_speeds
            solved = {k: tasks.solved(self.out, study, x, speeds) for k, x in cases[place].items()}
            margin = math.inf if out_of_scope(study) else route.margin
            found[place] = Known(own, margin, work_years(study), solved)
        return found

    @cached_property
    def candidates(self) -> dict[int, Candidate]:
        """The rated bridges that have traffic to keep."""
        programme, entries = self.register.route.programme, self.register.entries
        return {
            place: Candidate(entries[place], self.questions[place], known, programme)
            for place, known in self.known.items()
            if programme and self.questions[place].keep
        }

    def next_round(self, number: int, calculix: str) -> tuple[list[Case], list[Task]]:
        """Return the cases and tasks of a round, counted from 1. The last round has none.

        CalculiX, whose version is `calculix`, waits until the built-in model has no more to do.
        """
        wanted = defaultdict[int, list[tuple[str, int, str | None]]](list)
        if number <= MOST_ROUNDS and self.register.route.level != FORMULA:
            for place, name, year in self._for_builtin():
                wanted[place].append((name, year, None))
            for place, name, year in () if wanted else sorted(set(self._deciding())):
                solved = self._solve((place, name, year))
                if solved and solved.level == BUILTIN and self.register.may_confirm(place):
                    wanted[place].append((name, year, solved.configuration))
        cases, found = [], dict[str, Task]()
        for place, own in wanted.items():
            study = self.register.entries[place].study
            more, theirs = tasks.solves(study, self.questions[place], place, own, calculix)
            cases += more
            found = {task.folder: task for task in theirs} | found
        return cases, list(found.values())

    def _solve(self, state: State) -> Solved | None:
        return self.known[state[0]].solved.get(state[1:])

    def _for_builtin(self) -> list[State]:
        """Return what is near a decision and has not been solved.

        A bridge begins with its last such year, which may clear all those before it.
        """
        wanted = sorted({x for x in (*self._uncleared(), *self._governing()) if not self._solve(x)})
        last = {state[0]: state for state in wanted}
        wanted = [x for x in wanted if self.known[x[0]].solved or x == last[x[0]]]
        if wanted:
            return wanted
        relied = {
            (place, *when)
            for place, future in self._programme.items()
            for when in self.candidates[place].unproved(future)
        }
        return sorted(x for x in {*relied, *self._deciding()} if not self._solve(x))

    def _uncleared(self) -> Iterator[State]:
        """Yield each bridge in each year in which a train or the traffic is not cleared."""
        for place, known in self.known.items():
            course, asked = known.course(), self.questions[place]
            cleared = asked.keeps(course.bsu, course.use) & (course.use <= 1).all(axis=(1, 2))
            rows = zip(asked.years, course.rows(asked.years), strict=True)
            yield from ((place, AS_IT_IS, year) for year, row in rows if not cleared[row])

    def _governing(self, *, rivals: bool = True) -> Iterator[State]:
        """Yield the lowest bridge of each line in each year, unless it carries every RA.

        With `rivals`, once a line has a solve, also yield each bridge not yet proved stronger.
        """
        route = self.register.route
        for places in self.register.lines.values():
            courses = {place: self.known[place].course() for place in places if place in self.known}
            for year in route.rated_years if courses else ():
                bsu = {place: own.bsu[own.years.index(year)] for place, own in courses.items()}
                solved = [place for place in bsu if self._solve((place, AS_IT_IS, year))]
                for speed in range(len(route.rated_speeds)) if rivals else [-1]:
                    own = {place: each[speed] for place, each in bsu.items()}
                    least = min((own[place] for place in solved), default=0.0)
                    below = [place for place in own if own[place] < int(least) and rivals]
                    for place in (min(own, key=own.__getitem__), *below):
                        if own[place] < RA0_BSU + TOP_RA:
                            yield place, AS_IT_IS, year

    def _deciding(self) -> Iterator[State]:
        """Yield what governs a line, and each bridge that gets work, in a year that shows why."""
        yield from self._governing(rivals=False)
        for place, future in self._programme.items():
            if future.work or any(future.limits):
                course, asked = self.known[place].course(), self.questions[place]
                kept = asked.keeps(course.bsu, course.use)[course.rows(asked.years)]
                short = (x for x, ok in zip(asked.years, kept, strict=True) if not ok)
                yield place, AS_IT_IS, next((x for x in short if x >= asked.today), asked.years[-1])

    @cached_property
    def _programme(self) -> dict[int, Future]:
        """The best programme if the shell model gives what is hoped."""
        if not (programme := self.register.route.programme):
            return {}
        hoped = Choices.of(programme, self.candidates, hoped=True)
        return hoped.within(programme.budget_per_year)[0]
