"""The eddy currents of a whole winding, as one complex symmetric system.

Each turn carries the uniform current plus eddy currents of no net flow. With `matrix` their impedance and `drive` the
voltage that the uniform currents induce in them, the winding's impedance is
``uniform_impedance − driveᵀ matrix⁻¹ drive``.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wptopt.arrays import Complexes, Floats
from wptopt.errors import DesignError
from wptopt.model.solvers.eddies.coupling import Straight, couple, reflect
from wptopt.model.solvers.eddies.section import Section

MAX_UNKNOWNS = 8192
"""In single precision, the matrix then takes 512 MiB."""
_DOUBLE_UP_TO = 1500
_LARGEST_BLOCK = 1024
_TOLERANCE, _ROUGHLY, _MAX_STEPS = 1e-7, 1e-5, 1000


class Image(NamedTuple):
    """A mirror plane at `height` (m), with each conductor's `reflection`: the root of the plane's strength there."""

    height: float
    reflection: Complexes


class EddySystem(NamedTuple):
    """In units of jωμ0/2π, with lengths in metres."""

    section: Section
    matrix: NDArray[Any]
    drive: Complexes
    """(conductors, eddy modes)."""
    uniform_impedance: complex
    """That of the uniform currents, less their inductance at DC."""
    preconditioner: Complexes
    """The inverse of one diagonal block, which serves for all."""

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return int(self.matrix.nbytes + self.preconditioner.nbytes + self.section.series.nbytes)

    def solve(self, drives: Complexes, least: float = 0.0) -> tuple[Complexes, Complexes]:
        """``drives matrix⁻¹ drivesᵀ`` for `drives` (sets, unknowns), and ``matrix⁻¹ drive`` for each of them.

        Conjugate gradients for complex symmetric matrices (van der Vorst and Melissen, IEEE Trans. Magn. 26, 706,
        1990). The first's error is the square of the residual's. It is held very small beside `least`; without that,
        the result is an estimate, good to about five digits.
        """
        size = len(self.preconditioner)
        solution, residual = np.zeros_like(drives), drives.copy()
        direction, last = solution, 1.0
        for _ in range(_MAX_STEPS):
            smoothed = (residual.reshape(-1, size) @ self.preconditioner).reshape(drives.shape)
            error = abs(residual * smoothed).sum()
            least = least or _ROUGHLY / _TOLERANCE * error
            if error <= _TOLERANCE * least:
                form = drives @ solution.T + solution @ residual.T
                return (form + form.T) / 2, solution
            # The rows share their steps, as one block-diagonal system.
            product = np.dot(residual.ravel(), smoothed.ravel())
            direction = smoothed + product / last * direction
            image = direction.astype(self.matrix.dtype, copy=False) @ self.matrix
            step = product / np.dot(direction.ravel(), image.ravel())
            solution += step * direction
            residual -= step * image
            last = product
        raise DesignError("conductor", "the eddy currents did not converge; widen the gaps or lower the frequency")


def assemble(section: Section, radii: Floats, heights: Floats, layers: int, images: list[Image]) -> EddySystem:
    """The system of rings at `radii` and `heights`, listed turn by turn."""
    count, modes = len(radii), section.degrees.shape[1]
    centres = np.asarray((radii + 1j * heights) / section.scale, complex)
    nodes, means, duals = section.stencil
    first = duals.shape[1]
    roots = np.sqrt(2 * math.pi * np.add.outer(radii, section.scale * nodes.real))
    flow = (1 / roots) @ duals  # net current of each mode
    uniform = roots @ means
    uniform /= (flow * uniform).sum(axis=1, keepdims=True)
    balance = flow[:, 1:] / flow[:, :1]  # how much of mode 0 cancels it

    size = count * (modes - 1)
    matrix = np.empty((count, modes - 1, count, modes - 1), np.complex128 if size <= _DOUBLE_UP_TO else np.complex64)
    induced = uniform @ section.drive[:first]
    own = complex(np.vdot(uniform, uniform @ section.own[:first, :first]))
    straight = Straight.between(section, centres, centres)
    own += couple(straight, centres, nodes, duals, section.stiffness, uniform, balance, matrix, induced)
    for image in images:
        mirrored = np.asarray(centres.conj() + 2j * image.height / section.scale, complex)
        driven = np.zeros_like(induced)
        straight = Straight.between(section, centres, mirrored)
        reflect(straight, centres, mirrored, image.reflection, uniform, matrix, driven)
        if section.near is None:  # the plates' field at the centre of a round section drives only its dipoles
            induced += driven * (section.degrees.sum(axis=0) > 1)
    drive = induced[:, 1:].copy()
    drive[:, : first - 1] -= induced[:, :1] * balance

    stack = layers if layers * (modes - 1) <= _LARGEST_BLOCK else 1
    middle = slice(count // layers // 2 * layers, count // layers // 2 * layers + stack)
    block = matrix[middle, :, middle].reshape(stack * (modes - 1), -1).astype(complex)
    return EddySystem(section, matrix.reshape(size, size), drive, own, np.linalg.inv(block))
