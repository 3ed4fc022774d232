"""Networks of Jansen-Rit columns, by the stochastic Heun method. Time is in s, and potentials in mV.

    y0'' = A a S(y1 - y2) - 2a y0' - a² y0
    y1'' = A a [input(t) + C2 S(C1 y0) + Σ α S(y1 - y2)ⱼ] - 2a y1' - a² y1 + √(2ξ) η
    y2'' = B b [C4 S(C3 y0) + Σ β S(C3 y0)ⱼ] - 2b y2' - b² y2

with S(v) = 2 e0 / (1 + exp(r (v0 - v))), and C1 to C4 = (1, 0.8, 0.25, 0.25) C. The output is y1 - y2.
"""

from typing import Any

import numba
import numpy as np

from synclogic.ode.numerics import exp, inlined, normal_pair, sine_and_cosine
from synclogic.ode.tiles import IN_TILE, TILE_BITS, tile_type

STATE = ("y0", "y1", "y2", "dy0", "dy1", "dy2")
TILE = tile_type(
    floats=(
        *STATE,
        *(f"{name}_half" for name in STATE),
        *("excitation", "inhibition", "a", "b", "c", "e0", "v0", "r", "p", "delta", "f", "phase", "sigma"),
        *(
            "input",
            "kick",
            "next_kick",
            "pyramidal_rate",
            "inhibitory_rate",
            "excitatory_in",
            "inhibitory_in",
        ),
    ),
    keys=("key",),
)
COUPLING = np.dtype([("source", np.int32), ("target", np.int32), ("alpha", np.float64), ("beta", np.float64)])
# A periodic input beyond a column's first, which is in its tile. Phases are in turns.
DRIVE = np.dtype([("target", np.int64), ("delta", np.float64), ("f", np.float64), ("phase", np.float64)])


@inlined
def _sigmoid(tile: Any, i: int, potential: float) -> float:
    rate: float = 2 * tile.e0[i] / (1 + exp(tile.r[i] * (tile.v0[i] - potential)))
    return rate


@inlined
def _update_inputs(tiles: Any, drives: Any, time: float) -> None:
    for index in range(len(tiles)):
        tile = tiles[index]
        for i in range(tile.width):
            tile.input[i] = tile.p[i] + tile.delta[i] * sine_and_cosine(tile.f[i] * time + tile.phase[i])[0]
    for index in range(len(drives)):
        drive = drives[index]
        wave = sine_and_cosine(drive.f * time + drive.phase)[0]
        tiles[drive.target >> TILE_BITS].input[drive.target & IN_TILE] += drive.delta * wave


@inlined
def _update_pulse_densities(tiles: Any, couplings: Any) -> None:
    """What reaches each column's pyramidal cells: from within it, from its input and from other columns."""
    for index in range(len(tiles)):
        tile = tiles[index]
        for i in range(tile.width):
            c = tile.c[i]
            inhibitory_rate = _sigmoid(tile, i, 0.25 * c * tile.y0[i])
            tile.pyramidal_rate[i] = _sigmoid(tile, i, tile.y1[i] - tile.y2[i])
            tile.inhibitory_rate[i] = inhibitory_rate
            tile.excitatory_in[i] = tile.input[i] + 0.8 * c * _sigmoid(tile, i, c * tile.y0[i])
            tile.inhibitory_in[i] = 0.25 * c * inhibitory_rate
    for index in range(len(couplings)):
        link = couplings[index]
        source, target = (
            tiles[np.uint32(link.source) >> TILE_BITS],
            tiles[np.uint32(link.target) >> TILE_BITS],
        )
        j, i = link.source & IN_TILE, link.target & IN_TILE
        target.excitatory_in[i] += link.alpha * source.pyramidal_rate[j]
        target.inhibitory_in[i] += link.beta * source.inhibitory_rate[j]


@inlined
def _accelerations(tile: Any, i: int) -> tuple[float, float, float]:
    a, b, excitation = tile.a[i], tile.b[i], tile.excitation[i]
    return (
        a * (excitation * tile.pyramidal_rate[i] - 2 * tile.dy0[i] - a * tile.y0[i]),
        a * (excitation * tile.excitatory_in[i] - 2 * tile.dy1[i] - a * tile.y1[i]),
        b * (tile.inhibition[i] * tile.inhibitory_in[i] - 2 * tile.dy2[i] - b * tile.y2[i]),
    )


@inlined
def _predict(tile: Any, dt: float) -> None:
    """An Euler step. `_half` keeps the start plus half of this slope and all of the noise."""
    half = dt / 2
    for i in range(tile.width):
        ddy0, ddy1, ddy2 = _accelerations(tile, i)
        dy0, dy1, dy2 = tile.dy0[i], tile.dy1[i], tile.dy2[i]
        tile.y0_half[i], tile.y0[i] = tile.y0[i] + half * dy0, tile.y0[i] + dt * dy0
        tile.y1_half[i], tile.y1[i] = tile.y1[i] + half * dy1, tile.y1[i] + dt * dy1
        tile.y2_half[i], tile.y2[i] = tile.y2[i] + half * dy2, tile.y2[i] + dt * dy2
        kicked = dy1 + tile.kick[i]
        tile.dy0_half[i], tile.dy0[i] = dy0 + half * ddy0, dy0 + dt * ddy0
        tile.dy1_half[i], tile.dy1[i] = kicked + half * ddy1, kicked + dt * ddy1
        tile.dy2_half[i], tile.dy2[i] = dy2 + half * ddy2, dy2 + dt * ddy2


@inlined
def _correct(tile: Any, dt: float) -> None:
    half = dt / 2
    for i in range(tile.width):
        ddy0, ddy1, ddy2 = _accelerations(tile, i)
        tile.y0[i] = tile.y0_half[i] + half * tile.dy0[i]
        tile.y1[i] = tile.y1_half[i] + half * tile.dy1[i]
        tile.y2[i] = tile.y2_half[i] + half * tile.dy2[i]
        tile.dy0[i] = tile.dy0_half[i] + half * ddy0
        tile.dy1[i] = tile.dy1_half[i] + half * ddy1
        tile.dy2[i] = tile.dy2_half[i] + half * ddy2


@inlined
def _draw_noise(tile: Any, step: int) -> None:
    if step & 1:
        for i in range(tile.width):
            tile.kick[i] = tile.next_kick[i]
    else:
        for i in range(tile.width):
            first, second = normal_pair(tile.key[i], step >> 1)
            tile.kick[i], tile.next_kick[i] = tile.sigma[i] * first, tile.sigma[i] * second


@numba.njit(cache=True, nogil=True, error_model="numpy")
def advance(
    tiles: Any,
    couplings: Any,
    drives: Any,
    dt: float,
    substeps: int,
    samples: tuple[int, int],
    watched: Any,
    recorded: Any,
    first: int,
) -> None:
    """Integrate from one count of `samples` to the other.

    `recorded[line, sample]` gets the `watched` columns' outputs from `first` on, for as many lines as it has.
    """
    _update_inputs(tiles, drives, samples[0] * substeps * dt)
    for sample in range(*samples):
        for step in range(sample * substeps, (sample + 1) * substeps):
            for stage in range(2):
                _update_pulse_densities(tiles, couplings)
                for index in range(len(tiles)):
                    if stage == 0:
                        _draw_noise(tiles[index], step)
                        _predict(tiles[index], dt)
                    else:
                        _correct(tiles[index], dt)
                if stage == 0:
                    _update_inputs(tiles, drives, (step + 1) * dt)
        for line in range(len(recorded)):
            tile, i = tiles[watched[line] >> TILE_BITS], watched[line] & IN_TILE
            recorded[line, first + sample - samples[0]] = tile.y1[i] - tile.y2[i]
