"""What passes between two sides' equivalent sources, equations (33) to (35). None of it depends on the windings."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.model.solvers.plates import charges
from wptopt.model.solvers.plates.backed import RX, TX, other_port
from wptopt.model.solvers.plates.cache import stored
from wptopt.model.solvers.plates.equivalent import equivalent_sources
from wptopt.model.solvers.plates.galerkin import ScaledLU, factorise
from wptopt.model.solvers.plates.grids import ALL_PARITIES
from wptopt.model.solvers.plates.mesh import Mesh, Zone
from wptopt.model.solvers.plates.products import Numbers, real_times
from wptopt.model.solvers.plates.resolution import Resolution
from wptopt.model.solvers.plates.slab import extent
from wptopt.model.solvers.plates.stack import stack_on

_FINEST_PHASE = 2.8
"""Radians of the finest polynomial per knot span: just under the π that splines can follow."""
_FEWEST_SPANS = 3
"""Within the polynomials' reach, however low their degree."""


class _MomentMatrix(NamedTuple):
    """Sᵀ (polynomials, unknowns), with the size that the store asks for."""

    matrix: sparse.csr_array

    @property
    def nbytes(self) -> int:
        return int(self.matrix.data.nbytes + self.matrix.indices.nbytes)


@stored
def _moment_matrix(resolution: Resolution, mesh: Mesh) -> _MomentMatrix:
    projection = equivalent_sources(resolution).projection(stack_on(resolution.slabs, mesh))
    return _MomentMatrix(projection.T.tocsr())


def moments_of(resolution: Resolution, mesh: Mesh, solution: Numbers) -> Numbers:
    """Q = Sᵀx (polynomials, sets) of a `solution` (unknowns, sets) on `mesh`."""
    moments: Numbers = _moment_matrix(resolution, mesh).matrix @ solution
    return moments


def field_of_moments(resolution: Resolution, moments: Numbers, points: Floats) -> Complexes:
    """H (points, sets, 3) of the node charges with these `moments`, at `points` (points, 3) of the slabs' frame."""
    sources = equivalent_sources(resolution)
    return charges.field(points, sources.nodes, sources.charges(moments))


class DenseBlock(NamedTuple):
    """The `values` of a matrix at these `rows` and `columns`."""

    values: Numbers
    rows: Ints
    columns: Ints


class BlockMatrix(NamedTuple):
    """A matrix of `height` rows that is zero but for one dense block for each symmetry class."""

    height: int
    blocks: list[DenseBlock]

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return sum(int(block.values.nbytes) for block in self.blocks)

    def __matmul__(self, other: Numbers) -> Numbers:
        product = np.zeros((self.height, other.shape[1]), np.result_type(self.blocks[0].values, other))
        for values, rows, columns in self.blocks:
            product[rows] = values @ other[columns]
        return product


class Response(NamedTuple):
    """A side's answer to each polynomial potential, equation (33).

    Attributes
    ----------
    solutions
        −A⁻¹S (unknowns, polynomials), on `mesh`.
    moments
        T = −SᵀA⁻¹S (polynomials, polynomials).
    """

    mesh: Mesh
    solutions: BlockMatrix
    moments: BlockMatrix

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return self.solutions.nbytes + self.moments.nbytes


@stored
def response_of(resolution: Resolution) -> Response:
    """Solve the slabs, in all sectors, on a mesh that just resolves the polynomials of `resolution`."""
    sources = equivalent_sources(resolution)
    zone = Zone(resolution.reach, min(_FINEST_PHASE * resolution.spacing, resolution.reach / _FEWEST_SPANS))
    orders = tuple(range(-sources.highest_order, sources.highest_order + 1))
    mesh = Mesh(resolution.slabs, (zone,), extent(resolution.slabs), orders, ALL_PARITIES)
    stack = stack_on(resolution.slabs, mesh)
    projection = sources.projection(stack)
    solutions = []
    moments = []
    for rows, factors in factorise(stack).classes:
        of_class = projection[rows]
        columns = np.unique(of_class.indices)  # the polynomials that have this symmetry
        loads = of_class[:, columns].toarray()
        solution = -factors.solve(loads)
        solutions.append(DenseBlock(solution, rows, columns))
        moments.append(DenseBlock(loads.T @ solution, columns, columns))
    return Response(mesh, BlockMatrix(projection.shape[0], solutions), BlockMatrix(sources.count, moments))


class MultipleReflections:
    """Equation (35), factorised, for slabs of rx whose frame has `origin` (3,) and `axes` (3, 3) in that of tx's.

    The side with more polynomials is eliminated, so that the smaller matrix is factorised.
    """

    def __init__(self, resolutions: tuple[Resolution, Resolution], origin: Floats, axes: Floats) -> None:
        self._resolutions = resolutions
        tx, rx = map(equivalent_sources, resolutions)

        # G of equation (34) takes rx's moments to a potential on tx. The minus is for rx's mirrored frame.
        between_nodes = charges.potentials(tx.nodes, rx.nodes @ axes.T + origin)
        fitted_on_tx = tx.fit(between_nodes)
        transfer = -rx.fit(np.ascontiguousarray(fitted_on_tx.T)).T
        self._transfer_to = {TX: transfer, RX: transfer.T}

        self._kept = RX if rx.count < tx.count else TX
        eliminated = other_port(self._kept)
        out_and_answered = self._response(eliminated) @ np.ascontiguousarray(self._transfer_to[eliminated])
        back = real_times(self._transfer_to[self._kept], out_and_answered)
        round_trip = (self._response(self._kept) @ np.ascontiguousarray(back.T)).T  # G T Gᵀ T, as T is symmetric
        self._factors = ScaledLU(np.eye(len(round_trip)) - round_trip)

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return int(self._transfer_to[TX].nbytes) + self._factors.nbytes

    def _response(self, port: int) -> BlockMatrix:
        return response_of(self._resolutions[port]).moments

    def potentials(self, direct: dict[int, Floats], isolated: dict[int, Numbers]) -> dict[int, Numbers]:
        """By port, the whole potential c that comes from the other side. All arrays have shape (polynomials, sets).

        `direct` is that of the other winding alone, and `isolated` holds the moments of each isolated solution.
        """
        kept = self._kept
        eliminated = other_port(kept)
        to_kept = self._transfer_to[kept]
        to_eliminated = self._transfer_to[eliminated]
        first_arrival = direct[eliminated] + real_times(to_eliminated, isolated[kept])
        first_answer = isolated[eliminated] + self._response(eliminated) @ first_arrival
        on_kept = self._factors.solve(direct[kept] + real_times(to_kept, first_answer))
        on_eliminated = first_arrival + real_times(to_eliminated, self._response(kept) @ on_kept)
        return {kept: on_kept, eliminated: on_eliminated}


@stored
def multiple_reflections(
    resolutions: tuple[Resolution, Resolution], origin: tuple[float, ...], axes: tuple[float, ...]
) -> MultipleReflections:
    """`MultipleReflections` from arguments that can be a key: `axes` is flattened."""
    return MultipleReflections(resolutions, np.array(origin), np.reshape(axes, (3, 3)))
