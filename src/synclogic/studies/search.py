"""The search behind `tune`.

Differential evolution scores each generation as one batch of boards. A score on a few chaotic runs
is partly luck, so the search goes in stages, each on new and more boards; the survivors then race on
yet others, and the winner is validated on boards and seeds that played no part in choosing it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import differential_evolution
from scipy.stats import qmc

from synclogic.design.keys import with_values
from synclogic.design.run import every_transition
from synclogic.design.schema import Design
from synclogic.design.tolerances import Drawer
from synclogic.errors import InputError
from synclogic.progress import Progress, stages
from synclogic.results.verify import VerifyResult
from synclogic.results.yields import Share
from synclogic.studies.search_space import SearchSpace
from synclogic.studies.trials import Bench, Trial, Verdicts, row_score, simulated, works
from synclogic.trace import Array
from synclogic.workers import Workers

_STAGES = ((16, 2), (10, 8), (4, 24))  # generations, and boards for each candidate
_HEATS = ((16, 48), (6, 160))  # candidates, and boards for each
_FINALISTS = 3
# Some boards get closer parts, or the search could come to rely on mismatch.
_SPREADS = (1.0, 0.3, 1.0)
_MEMBERS_PER_AXIS, _FEWEST_MEMBERS = 6, 36
NOMINAL_SEEDS = 25
_NOMINAL_BAR = 0.98
_IMPOSSIBLE = -2.0

_Values = Mapping[str, str]


def switching(bench: Bench, design: Design) -> Bench:
    """Its rows in a sequence with every change of row: one such change can throw a circuit off its attractor."""
    if design.steps:
        return bench
    return replace(bench, rows=every_transition(bench.rows), sequence=True)


@dataclass
class Attempt:
    values: _Values
    design: Design
    share: Share
    nominal_passes: int
    problems: list[str]
    spice: VerifyResult | None = None

    def confirm(self, result: VerifyResult) -> None:
        self.spice = result
        if not result.passed:
            failing = ", ".join(row.inputs for row in result.rows if not row.passed)
            self.problems.append(
                f"The best candidate passes in the ODE, but fails in SPICE in row {failing}."
            )


@dataclass
class Search:
    space: SearchSpace
    tolerances: Mapping[str, float]
    bench: Bench
    workers: Workers
    seed: int
    scale: float
    """The factor on both generations and boards."""
    boards_searched: int = 0
    history: list[float] = field(default_factory=list)

    def evolve(self, progress: Progress) -> list[_Values]:
        """The last generation, best first."""
        rng = np.random.default_rng(self.seed)
        members = max(_FEWEST_MEMBERS, _MEMBERS_PER_AXIS * len(self.space.axes))
        population = qmc.LatinHypercube(len(self.space.axes), rng=rng).random(members)
        population[0] = self.space.start()
        plan = [(self._scaled(generations), self._scaled(boards)) for generations, boards in _STAGES]
        shares = stages(progress, *((generations + 1) * boards for generations, boards in plan))
        for stage, ((generations, boards), share) in enumerate(zip(plan, shares, strict=True)):
            population = self._stage(population, f"stage {stage}", generations, boards, rng, share)
        return [self.space.values(point) for point in population]

    def _stage(
        self,
        population: Array,
        name: str,
        generations: int,
        boards: int,
        rng: np.random.Generator,
        progress: Progress,
    ) -> Array:
        first = len(self.history)

        def costs(points: Array) -> Array:
            scores = self._scores([self.space.values(point) for point in points.T], name, boards)
            self.history.append(max(scores))
            progress(min(1.0, (len(self.history) - first) / (generations + 1)))
            return -np.array(scores)

        found = differential_evolution(
            costs,
            [(0, 1)] * len(self.space.axes),
            strategy="randtobest1bin",
            maxiter=generations,
            init=population,
            mutation=(0.4, 0.9),
            recombination=0.8,
            tol=0,
            polish=False,
            updating="deferred",
            vectorized=True,
            rng=rng,
        )
        return np.asarray(found.population)[np.argsort(found.population_energies, kind="stable")]

    def race(self, ranked: Sequence[_Values], progress: Progress) -> list[_Values]:
        """The best few, by ever more boards. The design as it came takes part too."""
        entrants = [self.space.values(self.space.start()), *ranked]
        field = list({tuple(values.values()): values for values in entrants}.values())
        for heat, (size, boards) in enumerate(_HEATS):
            scores = self._scores(field[:size], f"heat {heat}", self._scaled(boards))
            field = [
                field[i] for i in np.argsort(np.negative(scores), kind="stable") if scores[i] > _IMPOSSIBLE
            ]
            progress((heat + 1) / len(_HEATS))
        if not field:
            self._drawer(ranked[0])  # raises the reason why no candidate is a design
        return field[:_FINALISTS]

    def validate(self, values: _Values, purpose: str, boards: int, bar: float) -> Attempt:
        design, drawer = with_values(self.space.design, values), self._drawer(values)
        drawn = (drawer.board(self.seed, purpose, index) for index in range(boards))
        share = Share.of(
            self._working(self.bench, (Trial(board.design, board.seed) for board in drawn)), boards
        )
        seeds = [drawer.board(self.seed, f"nominal {purpose}", index).seed for index in range(NOMINAL_SEEDS)]
        apart = replace(self.bench, rows=design.select_rows(seed=self.seed), sequence=bool(design.steps))
        passes = sum(
            self._working(bench, (Trial(design, seed) for seed in seeds))
            for bench in (apart, switching(apart, design))
        )
        problems = []
        if passes < _NOMINAL_BAR * 2 * len(seeds):
            problems.append(
                f"With nominal parts the best candidate passes on {passes} of {2 * len(seeds)} runs."
            )
        if share.fraction < bar:
            problems.append(f"Its yield is {share.fraction:.1%}, and --min-yield is {bar * 100:g}%.")
        return Attempt(values, design, share, passes, problems)

    def _working(self, bench: Bench, trials: Iterable[Trial]) -> int:
        return sum(works(simulated(table)) for table in bench.verdicts(self.workers, trials))

    def _scaled(self, count: int) -> int:
        return max(1, round(count * self.scale))

    def _drawer(self, values: _Values) -> Drawer:
        design = with_values(self.space.design, values)
        self.bench.check_fits(design)
        return Drawer.of(design, self.tolerances)

    def _scores(self, candidates: Sequence[_Values], purpose: str, boards: int) -> list[float]:
        """Each candidate's mean score on the same draws. Values that make no design score worst."""
        drawers = {}
        for position, values in enumerate(candidates):
            try:
                drawers[position] = self._drawer(values)
            except InputError:
                continue
        drawn = (
            drawer.board(self.seed, purpose, n, _SPREADS[n % len(_SPREADS)])
            for drawer in drawers.values()
            for n in range(boards)
        )
        tables = self.bench.verdicts(self.workers, (Trial(board.design, board.seed) for board in drawn))
        scores = np.reshape([_board_score(simulated(table)) for table in tables], (-1, boards)).mean(axis=1)
        self.boards_searched += len(drawers) * boards
        by_position = dict(zip(drawers, scores.tolist(), strict=True))
        return [by_position.get(position, _IMPOSSIBLE) for position in range(len(candidates))]


def _board_score(table: Verdicts) -> float:
    """Mostly the worst row. The others give a slope where every candidate still fails somewhere."""
    scores = [row_score(row) for row in table]
    return 0.8 * min(scores) + 0.2 * sum(scores) / len(scores)
