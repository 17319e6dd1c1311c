"""A metal plate as air with currents on its surface.

The currents are those of the differential surface admittance (De Zutter and Knockaert, IEEE Trans. MTT 53, 2526,
2005), which holds at any skin depth. It is summed over the plate's own modes, so faces and side walls are coupled.
Admittances here are multiplied by jωµ0.
"""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.model.plates.depth import Depth
from wptopt.model.plates.grids import Grid
from wptopt.model.plates.slab import Slab
from wptopt.model.plates.splines import Modes

_ODD = np.arange(1, 256, 2)  # half-waves through the thickness


def add_impedance(matrix: Complexes, grid: Grid, modes: list[Modes], depth: Depth) -> None:
    """Add ∮K·E of the surface currents K = ∇ψ × n to `matrix`, shape (sectors, i, 2, j, i′, 2, j′).

    ψ is linear in z. Its mean drives opposed currents on the faces; its slope, equal ones and one along the walls.
    """
    slab, thickness = depth.slab, depth.slab.thickness
    squares = modes[0].squares[:, :, None] + modes[1].squares[:, None, :]
    faces = _face_admittances(slab, np.sqrt(squares))
    np.einsum("siajiaj->sija", matrix)[:] += 4 * squares[..., None] / faces

    across = (_ODD * math.pi / thickness) ** 2
    total = squares[..., None] + across
    mutual = 8 / thickness * (1j * slab.eddy / (total * (total + 1j * slab.eddy))).sum(axis=-1)  # of faces and a wall
    through_faces = squares * mutual / faces[..., 1]
    for index, axis in enumerate(grid.axes):
        rim, order = slab.half_sizes[index], ("sij", "sji")[index]
        edge = modes[index].coefficients[:, -1] * math.sqrt(axis.measure(np.array(rim)))
        along = modes[1 - index].squares + axis.barriers[:, None] / rim**2
        air, metal = (each / np.sqrt(each + along[..., None]) for each in (across, across + 1j * slab.eddy))
        wall = (metal - air) @ (8 / thickness / across)
        reduced = wall - np.einsum(f"si,{order}->sj", edge**2, through_faces * mutual)
        current = np.einsum(f"si,{order}->sji", edge, 2 + 2 * through_faces)
        view = np.einsum("siajkaj->asjik" if index == 0 else "sjaijak->asjik", matrix)
        view[1] += current[..., None] * (current / reduced[..., None])[:, :, None]
        # Where ψ varies along the wall, current runs from face to face.
        view += np.einsum("a,sj,si,sk->asjik", np.diagonal(depth.mass), along * thickness / wall, edge, edge)


def _face_admittances(slab: Slab, k: Floats) -> Complexes:
    """Of both faces together, for a wave of wavenumber `k`: along a last axis, with opposed and with equal currents."""
    half = slab.thickness / 2
    k = np.maximum(k, 1e-9 / half)
    eddy = np.maximum(slab.eddy, 1e-6 * (k * k + half**-2))  # below this, linear in frequency, and rounding looms
    q = np.sqrt(k * k + 1j * eddy)
    metal, air = np.tanh(q * half), np.tanh(k * half)
    return (2 * slab.eddy / eddy)[..., None] * np.stack([q / metal - k / air, q * metal - k * air], axis=-1)
