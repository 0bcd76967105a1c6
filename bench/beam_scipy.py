"""A peer: the hard beam's diagram on SciPy's DOP853.

usage: beam_scipy.py FROM_HZ TO_HZ POINTS     prints each frequency with each maximum of the tip
"""

import math
import sys
from collections.abc import Iterator, Sequence

import numpy
from scipy.integrate import solve_ivp

CYCLES, KEPT, TOLERANCE = 600, 128, 1e-10
TIP, SHAKER, RESTITUTION = 4.5, 0.074e-3, 0.6


def beam(_time: float, mode: Sequence[float]) -> tuple[float, float]:
    position, speed = mode
    square = position * position
    force = 0.79 * speed + position * (1.13e4 - 4.27e6 * square - 45.8 * speed * speed)
    return speed, force / (45.8 * square - 1.75)


class Summit:
    direction = -1

    def __call__(self, _time: float, mode: Sequence[float]) -> float:
        return mode[1]


class Gap:
    direction = -1
    terminal = True

    def __init__(self, turn_rate: float) -> None:
        self.turn_rate = turn_rate

    def __call__(self, time: float, mode: Sequence[float]) -> float:
        return TIP * mode[0] - SHAKER * math.sin(self.turn_rate * time)


def maxima(hertz: float) -> Iterator[float]:
    turn_rate = math.tau * hertz
    time, mode = 0.0, (1e-3 / TIP, 0.0)
    # It cannot end a chatter in sticking, so it gives up on a frequency that chatters.
    for _ in range(2 * CYCLES):
        flight = solve_ivp(
            beam,
            (time, CYCLES / hertz),
            mode,
            method="DOP853",
            events=[Summit(), Gap(turn_rate)],
            rtol=TOLERANCE,
            atol=1e-4 * TOLERANCE,
            max_step=1 / (16 * hertz),
        )
        for moment, summit in zip(flight.t_events[0], flight.y_events[0]):
            if moment * hertz > CYCLES - KEPT:
                yield TIP * summit[0]
        if flight.status != 1:
            return
        time = flight.t[-1]
        position, speed = flight.y[:, -1]
        approach = speed - SHAKER / TIP * turn_rate * math.cos(turn_rate * time)
        # The nudge keeps the same impact from being found again.
        mode = (position + 1e-18, speed - (1 + RESTITUTION) * approach)


if __name__ == "__main__":
    for frequency in numpy.linspace(float(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3])):
        for height in maxima(float(frequency)):
            print(f"{frequency:g},{height:.15g}")
