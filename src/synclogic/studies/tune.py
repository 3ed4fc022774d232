"""Search for the values that give a truth table its best yield.

Differential evolution scores each generation as one batch of boards. A score on a few chaotic runs
is partly luck, so the search goes in stages, each on new and more boards; the survivors then race on
yet others, and the winner is validated on boards and seeds that played no part in choosing it.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import differential_evolution
from scipy.stats import qmc

from synclogic.design.chua import ChuaDesign
from synclogic.design.gates import with_gate
from synclogic.design.keys import with_values
from synclogic.design.loading import DesignLike
from synclogic.design.run import every_transition
from synclogic.design.schema import Design
from synclogic.design.tolerances import Drawer, ToleranceLike, parse_share, parse_tolerances
from synclogic.errors import InputError
from synclogic.files import PathLike
from synclogic.progress import Progress, silent, stages
from synclogic.results.tune import TuneResult
from synclogic.results.verify import VerifyResult
from synclogic.results.yields import Share
from synclogic.studies.engines import Simulator
from synclogic.studies.search_space import Free, SearchSpace, default_free
from synclogic.studies.trials import Bench, Trial, Verdicts, row_score, simulated, works
from synclogic.studies.verify import checked_count, checked_seed, judgeable, verify
from synclogic.studies.yields import MOST_BOARDS
from synclogic.trace import Array
from synclogic.workers import Workers

_STAGES = ((16, 2), (10, 8), (4, 24))  # generations, and boards for each candidate
_HEATS = ((16, 48), (6, 160))  # candidates, and boards for each
_FINALISTS = 3
# Some boards get closer parts, or the search could come to rely on mismatch.
_SPREADS = (1.0, 0.3, 1.0)
_MEMBERS_PER_AXIS, _FEWEST_MEMBERS = 6, 36
_NOMINAL_SEEDS = 25
_NOMINAL_BAR = 0.98
_MOST_EFFORT = 1000.0
_IMPOSSIBLE = -2.0

_Values = Mapping[str, str]


def tune(
    design: DesignLike,
    *,
    gate: str | None = None,
    free: Free | Iterable[str] | None = None,
    tolerance: ToleranceLike = None,
    series: str = "E24",
    effort: float = 1.0,
    boards: int = 400,
    min_yield: float | str = 0.5,
    spice: bool = True,
    opamp: PathLike | None = None,
    sequence: bool = False,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
    timeout: float | None = None,
    progress: Progress = silent,
) -> TuneResult:
    """Search for values of the `free` keys that make the design's truth table, or that of `gate`.

    `free` maps keys to "LOW:HIGH", to choices such as "vA,vB", or to None for a default range. By default
    it is every coupling and input. `effort` scales the search. The winner must pass on fresh seeds, work on
    `min_yield` of `boards` fresh boards at `tolerance`, and as a circuit pass in SPICE unless `spice` is False.
    `scheduler` and `checkpoint` are as for `estimate_yield`.
    """
    original = judgeable(design)
    target = original if gate is None else with_gate(original, gate)
    if free is None:
        free = default_free(target, new_gate=target.truth_table != original.truth_table)
    keys = free if isinstance(free, Mapping) else dict.fromkeys([free] if isinstance(free, str) else free)
    space = SearchSpace.of(target, keys, series)
    if not 0 < effort <= _MOST_EFFORT:
        raise InputError(f"--effort: {effort:g} is out of range. Give more than 0, up to {_MOST_EFFORT:g}.")
    boards, bar = checked_count(boards, "--boards", 1, MOST_BOARDS), parse_share(min_yield, "--min-yield")
    tolerances, seed = parse_tolerances(target, tolerance), checked_seed(seed)
    bench = Bench.of(target, Simulator.checked("ode", opamp, jobs, timeout), sequence=sequence, seed=seed)
    bench = _switching(bench, target) if sequence else bench
    spice = spice and isinstance(target, ChuaDesign)
    if spice:
        replace(bench.simulator, engine="spice").check_ready()

    evolving, racing, validating = stages(progress, 6, 1.5, 1.5 / effort)
    settings = {"seed": seed, "tolerances": tolerances, "search": [dict(keys), series, effort, boards, bar]}
    with bench.workers(scheduler, checkpoint, target, command="tune", **settings) as workers:
        search = _Search(space, tolerances, bench, workers, seed, math.sqrt(effort))
        finalists = search.race(search.evolve(evolving), racing)
        attempts = []
        for number, values in enumerate(finalists):
            attempt = search.validate(values, f"validation {number}", boards, bar)
            if spice and not attempt.problems:
                confirmation = verify(
                    attempt.design, engine="spice", opamp=opamp, sequence=sequence, seed=seed, jobs=jobs,
                    timeout=timeout, progress=validating,
                )  # fmt: skip
                attempt.confirm(confirmation)
            attempts.append(attempt)
            if not attempt.problems:
                break
    progress(1.0)
    best = attempts[0] if attempts[-1].problems else attempts[-1]
    return TuneResult(
        design=original.name,
        found=not best.problems,
        seed=seed,
        series=series.strip().upper(),
        tolerances=tolerances,
        values=dict(best.values),
        boards_searched=search.boards_searched,
        history=tuple(search.history),
        validation=best.share,
        nominal_runs=2 * _NOMINAL_SEEDS,
        nominal_passes=best.nominal_passes,
        spice=best.spice,
        problems=tuple(best.problems),
        definition=best.design.model_copy(
            update={"description": f"Tuned{f' as {gate}' if gate else ''} from {original.name}"}
        ),
    )


def _switching(bench: Bench, design: Design) -> Bench:
    """Its rows in a sequence with every change of row: one such change can throw a circuit off its attractor."""
    if design.steps:
        return bench
    return replace(bench, rows=every_transition(bench.rows), sequence=True)


@dataclass
class _Attempt:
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
class _Search:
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

    def validate(self, values: _Values, purpose: str, boards: int, bar: float) -> _Attempt:
        design, drawer = with_values(self.space.design, values), self._drawer(values)
        drawn = (drawer.board(self.seed, purpose, index) for index in range(boards))
        share = Share.of(
            self._working(self.bench, (Trial(board.design, board.seed) for board in drawn)), boards
        )
        seeds = [drawer.board(self.seed, f"nominal {purpose}", index).seed for index in range(_NOMINAL_SEEDS)]
        apart = replace(self.bench, rows=design.select_rows(seed=self.seed), sequence=bool(design.steps))
        passes = sum(
            self._working(bench, (Trial(design, seed) for seed in seeds))
            for bench in (apart, _switching(apart, design))
        )
        problems = []
        if passes < _NOMINAL_BAR * 2 * len(seeds):
            problems.append(
                f"With nominal parts the best candidate passes on {passes} of {2 * len(seeds)} runs."
            )
        if share.fraction < bar:
            problems.append(f"Its yield is {share.fraction:.1%}, and --min-yield is {bar * 100:g}%.")
        return _Attempt(values, design, share, passes, problems)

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
