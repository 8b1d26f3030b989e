"""The first wave on the torus, and the cloud of orbits that is compared with it."""

import math

import numpy as np

from ctm_plugins import TURN, Complexes, Floats, seam
from ctm_plugins.husimi.keys import Setup
from ctm_plugins.starts.packet import Packet
from ctm_tui import Need, System, Task, coherent_state


def closing_beta(system: System, N: int) -> float:
    """The quasi-momentum at which the torus has no seam, if there is one. `beta` adds to it."""
    return seam.closing_beta(system.steps.energies, TURN / N, N) or 0.0


def packet_centre(system: System) -> tuple[float, ...]:
    """θ and p. It is empty for any other start."""
    return system.start.point if type(system.start) is Packet else ()


def lack_of_cloud(system: System) -> str:
    return system.lack(Need.ORBITS) or system.lack(Need.FIRST_ORBITS)


def basis_shift(system: System, realization: int) -> int:
    """The whole momenta by which the start has moved the basis, and its seam with it."""
    (centre,) = system.initial.centres([realization])
    return round(float(centre) - system.drive.beta_of(realization))


def first_wave(system: System, realization: int) -> Complexes:
    if not (centre := packet_centre(system)):
        return np.asarray(system.evolution([realization]).first_waves()[0, 0])
    (theta, p), N = centre, system.keys.N
    return coherent_state(N, theta, p - system.keys.hbar * closing_beta(system, N))


def first_cloud(setup: Setup, task: Task) -> tuple[Floats, Floats]:
    """θ and p of the orbits, and the blur that the Husimi window gives.

    One more orbit comes first, and is no part of the cloud. It is that of a packet's centre.
    """
    keys, rng, shape = setup.keys, task.rng(), (2, setup.keys.orbits)
    widths = np.array([[math.sqrt(3 / keys.N)], [TURN / math.sqrt(12 * keys.N)]])
    if not (centre := packet_centre(setup.system)):
        cloud = setup.system.initial.orbits([task.index], keys.orbits)[..., 0]
        # The start may have drawn from the task's own stream, which the blur must not repeat.
        return np.hstack([cloud[:, :1], cloud]), widths * rng.spawn(1)[0].normal(size=shape)
    if keys.spread:
        offsets = rng.uniform(-keys.spread, keys.spread, shape)
    else:
        offsets = widths * rng.normal(size=shape)
    middle = np.array(centre)[:, None]
    return np.hstack([middle, middle + offsets]), widths * rng.normal(size=shape)
