"""The eigensystem of the operator of one period."""

import numpy as np

from ctm_plugins import TURN, Complexes, Floats


def eigensystem(operator: Complexes) -> tuple[Floats, Complexes]:
    """The eigenphases of a unitary matrix U, ascending, and its eigenvectors as columns.

    They are those of the Hermitian i(1 - U)/(1 + U), whose solver keeps them orthonormal. NumPy's
    lets other threads run; SciPy's Schur form would freeze the app for its duration.
    """
    identity = np.eye(len(operator))
    for shift in (1.0, 2.0, 3.0):  # in case a level falls on the pole of the transform
        cayley = np.linalg.inv(identity + np.exp(1j * shift) * operator)
        tangents, vectors = np.linalg.eigh(1j * (cayley - cayley.conj().T))
        if np.abs(tangents).max() < 300 * len(operator):
            break
    levels = (2 * np.arctan(tangents) - shift) % TURN
    order = np.argsort(levels, kind="stable")
    return levels[order], vectors[:, order]
