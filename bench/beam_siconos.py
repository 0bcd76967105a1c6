"""A peer: the hard beam's diagram on Siconos, by the time stepping of Moreau and Jean.

usage: beam_siconos.py FROM_HZ TO_HZ POINTS     prints each frequency with each maximum of the tip

The coordinate is the gap. Siconos takes the linear beam and the contact; the shaker and the small
nonlinear terms are an outer force, worked out for the middle of each step.
"""

import math
import sys
from collections.abc import Iterator

import numpy
from siconos import kernel

CYCLES, KEPT, STEPS_A_CYCLE = 600, 128, 1000
TIP, SHAKER, RESTITUTION = 4.5, 0.074e-3, 0.6
STIFFNESS, DAMPING = 1.13e4 / 1.75, 0.79 / 1.75


def outer_force(gap: float, closing: float, turn_rate: float, time: float) -> float:
    shaker = SHAKER * math.sin(turn_rate * time)
    mode = (gap + shaker) / TIP
    speed = (closing + SHAKER * turn_rate * math.cos(turn_rate * time)) / TIP
    force = 0.79 * speed + mode * (1.13e4 - 4.27e6 * mode**2 - 45.8 * speed**2)
    acceleration = TIP * force / (45.8 * mode**2 - 1.75) + turn_rate**2 * shaker
    return acceleration + STIFFNESS * gap + DAMPING * closing


def maxima(hertz: float) -> Iterator[float]:
    turn_rate, step = math.tau * hertz, 1 / (hertz * STEPS_A_CYCLE)
    beam = kernel.LagrangianLinearTIDS([1e-3], [-SHAKER * turn_rate], numpy.eye(1))
    beam.setKPtr(STIFFNESS * numpy.eye(1))
    beam.setCPtr(DAMPING * numpy.eye(1))
    beam.setFExtPtr([0.0])
    law = kernel.NewtonImpactNSL(RESTITUTION)
    system = kernel.NonSmoothDynamicalSystem(0, CYCLES / hertz)
    system.insertDynamicalSystem(beam)
    system.link(kernel.Interaction(law, kernel.LagrangianLinearTIR(numpy.eye(1))), beam)
    grid = kernel.TimeDiscretisation(0, step)
    run = kernel.TimeStepping(system, grid, kernel.MoreauJeanOSI(0.5), kernel.LCP())
    gap, closing, force = beam.q(), beam.velocity(), beam.fExt()
    older = old = 0.0
    for count in range(CYCLES * STEPS_A_CYCLE - 1):
        middle = gap[0] + closing[0] * step / 2
        force[0] = outer_force(middle, closing[0], turn_rate, (count + 0.5) * step)
        run.computeOneStep()
        run.nextStep()
        tip = gap[0] + SHAKER * math.sin(turn_rate * (count + 1) * step)
        if older < old >= tip and count > (CYCLES - KEPT) * STEPS_A_CYCLE:
            yield old + (tip - older) ** 2 / (8 * (2 * old - older - tip))
        older, old = old, tip


if __name__ == "__main__":
    for frequency in numpy.linspace(float(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3])):
        for height in maxima(float(frequency)):
            print(f"{frequency:g},{height:.15g}")
