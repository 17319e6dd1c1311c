"""The eddy currents of a whole winding, as one complex symmetric system.

Each turn carries the uniform current plus eddy currents of no net flow. With `matrix` their impedance and `drive` the
voltage that the uniform currents induce in them, the winding's impedance is
``uniform_impedance − driveᵀ matrix⁻¹ drive``. That is equation (17) of docs/theory/conductors.md.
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
"""Unknowns up to which the matrix has double precision. It then takes 34 MiB."""
_LARGEST_BLOCK = 1024
"""Unknowns up to which the preconditioner takes all layers of a turn together."""
_TOLERANCE = 1e-7
"""The error that `solve` allows, over the least result that matters."""
_ROUGH_TOLERANCE = 1e-5
"""The same over the result itself, where no such scale is given."""
_MAX_STEPS = 1000


class Image(NamedTuple):
    """A mirror plane at `height` (m), with each conductor's `reflection`: the root of the plane's strength there."""

    height: float
    reflection: Complexes


class EddySystem(NamedTuple):
    """In units of jωμ0/2π, with lengths in metres. The unknowns are the eddy modes of each conductor in turn.

    Attributes
    ----------
    matrix
        (unknowns, unknowns): the impedance of the eddy currents.
    drive
        (conductors, eddy modes): the voltage that one ampere of uniform current induces in them.
    uniform_impedance
        That of the uniform currents, less their inductance at DC.
    preconditioner
        The inverse of one diagonal block, which serves for all.
    """

    section: Section
    matrix: NDArray[Any]
    drive: Complexes
    uniform_impedance: complex
    preconditioner: Complexes

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return int(self.matrix.nbytes + self.preconditioner.nbytes + self.section.series.nbytes)

    def solve(self, drives: Complexes, least: float = 0.0) -> tuple[Complexes, Complexes]:
        """The reactions ``drives matrix⁻¹ drivesᵀ`` (sets, sets), and ``drives matrix⁻¹`` (sets, unknowns).

        Conjugate gradients for complex symmetric matrices (van der Vorst and Melissen, IEEE Trans. Magn. 26, 706,
        1990). The sets share their steps, as one block-diagonal system.

        Parameters
        ----------
        drives
            (sets, unknowns).
        least
            The reactions' error is held very small beside this. Without it, they are good to about five digits.
        """
        solution = np.zeros_like(drives)
        residual = drives.copy()
        direction, product, error = self._precondition(residual)
        allowed = _TOLERANCE * least if least else _ROUGH_TOLERANCE * error
        for _ in range(_MAX_STEPS):
            if error <= allowed:
                # Equation (18): with the residual added, the error is of second order in it.
                reactions = (drives + residual) @ solution.T
                return (reactions + reactions.T) / 2, solution
            voltage = direction.astype(self.matrix.dtype, copy=False) @ self.matrix
            step = product / np.dot(direction.ravel(), voltage.ravel())
            solution += step * direction
            residual -= step * voltage

            last_product = product
            correction, product, error = self._precondition(residual)
            direction *= product / last_product
            direction += correction
        raise DesignError("conductor", "the eddy currents did not converge; widen the gaps or lower the frequency")

    def _precondition(self, residual: Complexes) -> tuple[Complexes, complex, float]:
        """The currents that `residual` would drive in uncoupled turns, their reaction, and a bound on its size."""
        correction = (residual.reshape(-1, len(self.preconditioner)) @ self.preconditioner).reshape(residual.shape)
        terms = residual * correction
        return correction, terms.sum(), abs(terms).sum()


def assemble(section: Section, radii: Floats, heights: Floats, layers: int, images: list[Image]) -> EddySystem:
    """The system of rings at `radii` and `heights` (conductors,), m, listed turn by turn with all `layers` of each."""
    count = len(radii)
    eddy_modes = section.modes - 1
    unknowns = count * eddy_modes
    centres = np.asarray((radii + 1j * heights) / section.scale, complex)
    uniform, balance = _uniform_current(section, radii)
    first = uniform.shape[1]

    # Within each conductor, and then between all of them.
    induced = uniform @ section.drive[:first]
    uniform_impedance = complex(np.vdot(uniform, uniform @ section.own[:first, :first]))
    precision = np.complex128 if unknowns <= _DOUBLE_UP_TO else np.complex64
    matrix = np.empty((count, eddy_modes, count, eddy_modes), precision)
    straight = Straight.between(section, centres, centres)
    nodes, duals = section.stencil.nodes, section.stencil.duals
    uniform_impedance += couple(straight, centres, nodes, duals, section.stiffness, uniform, balance, matrix, induced)

    by_images = np.zeros_like(induced)
    for image in images:
        mirrored = np.asarray(centres.conj() + 2j * image.height / section.scale, complex)
        straight = Straight.between(section, centres, mirrored)
        reflect(straight, centres, mirrored, image.reflection, uniform, matrix, by_images)
    # The plates' answer to the uniform currents comes later, as a field at a few sites of the section. A round section
    # has only its centre, where that field drives the dipoles. So the images drive its higher multipoles.
    if images and section.near is None:
        induced += by_images * (section.degrees.sum(axis=0) > 1)

    drive = induced[:, 1:].copy()
    drive[:, : first - 1] -= induced[:, :1] * balance  # equation (16)
    return EddySystem(
        section, matrix.reshape(unknowns, unknowns), drive, uniform_impedance, _preconditioner(matrix, layers)
    )


def _uniform_current(section: Section, radii: Floats) -> tuple[Floats, Floats]:
    """`couple`'s arguments `uniform` and `balance`, for rings of these `radii`, m. Equations (15) and (16)."""
    stencil = section.stencil
    root_lengths = np.sqrt(2 * math.pi * np.add.outer(radii, section.scale * stencil.nodes.real))
    net_currents = (1 / root_lengths) @ stencil.duals  # of a unit amplitude: (conductors, first modes)
    uniform = root_lengths @ stencil.means
    uniform /= (net_currents * uniform).sum(axis=1, keepdims=True)
    return uniform, net_currents[:, 1:] / net_currents[:, :1]


def _preconditioner(matrix: NDArray[Any], layers: int) -> Complexes:
    """The inverse of the middle turn's block: with all its layers, which couple most, unless that is too large."""
    count, eddy_modes = matrix.shape[:2]
    together = layers if layers * eddy_modes <= _LARGEST_BLOCK else 1
    middle_turn = count // layers // 2
    conductors = slice(middle_turn * layers, middle_turn * layers + together)
    block = matrix[conductors, :, conductors].reshape(together * eddy_modes, -1)
    return np.asarray(np.linalg.inv(block.astype(complex)), complex)
