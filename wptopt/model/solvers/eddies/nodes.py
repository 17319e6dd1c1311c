"""The few rings that stand for all of a winding's conductors in a field that comes from some distance.

Such a field is smooth across the winding, so its values on Gauss's nodes give it on every conductor.
See docs/theory/eddy-currents.md, equation (7).
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.compiling import kernel
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.air.loops import gauss_rule

_DECAY, _SPARE = 3.0, 0.7
"""Interpolation across the winding is taken to e to minus this. Integrals across it converge twice as fast.

The spare nodes matter where there are few.
"""
_MOST_NODES, _MOST_SITES = 48, 12
_LEAST_SPREAD = 0.4
"""Of a conductor's size: even a round one is sampled at two sites this far apart, to feel the field's gradient."""


class Nodes(NamedTuple):
    """Rings inside the winding's cross-section, listed radius by radius and within that height by height.

    Attributes
    ----------
    radii, heights
        (nodes,), m; radii as in `Assembly.radii`.
    turns
        (nodes,): how many turns' current each ring carries when it stands for the winding.
    sites
        Where in each conductor's section the field is needed: outwards + j × along the axis, m.
    interpolation
        (conductors, sites, nodes): from a field on the nodes to that on the sites.
    """

    radii: Floats
    heights: Floats
    turns: Floats
    sites: Complexes
    interpolation: Floats


def node_counts(coil: Assembly, distance: float) -> tuple[int, int]:
    """How many nodes, across the turns and across the layers, resolve the field of sources `distance` away."""
    flat = coil.conductor.width >= coil.conductor.height
    width = coil.radii[-1] - coil.radii[0] + flat * _spread(coil)
    depth = coil.layer_depths[-1] + (not flat) * _spread(coil)

    def needed(size: float) -> float:
        """A polynomial converges at the rate of the Bernstein ellipse through the nearest source."""
        return _SPARE + _DECAY / math.asinh(2 * distance / size) if size else 1.0

    across, down = needed(width), needed(depth)
    fit = min(math.sqrt(_MOST_NODES / (across * down)), 1.0)
    down = max(fit * down, 1.0)
    across = min(across, _MOST_NODES / math.ceil(down))
    # Metal cancels most of a winding's field, so that what its eddy currents add must be known the better.
    on_metal = coil.backing and min(coil.backing, key=lambda plate: plate.distance).conductivity
    return max(math.ceil(across), 4 if on_metal else 2), max(math.ceil(down), min(coil.layers, 2))


def nodes_of(coil: Assembly, counts: tuple[int, int]) -> Nodes:
    """At most `counts` nodes, across the turns and across the layers."""
    thin, long = sorted((coil.conductor.width, coil.conductor.height))
    # More sites on a stout section would magnify the error of the interpolation, as they give higher derivatives.
    sites = int(min(1 + long / thin, _MOST_SITES))
    places, shares = gauss_rule(sites)
    along, across = (places * _spread(coil), shares), (np.zeros(1), np.ones(1))
    flat = coil.conductor.width >= coil.conductor.height
    radii, radial_turns, radial = _gauss_nodes(np.array(coil.radii), *(along if flat else across), counts[0])
    heights, axial_turns, axial = _gauss_nodes(-np.array(coil.layer_depths), *(across if flat else along), counts[1])
    # (turns, layers, sites, radial nodes, axial nodes)
    interpolation = radial[:, None, :, :, None] * axial[None, :, :, None, :]
    return Nodes(
        radii=radii.repeat(len(heights)),
        heights=heights[None].repeat(len(radii), axis=0).ravel(),
        turns=(radial_turns[:, None] * axial_turns).ravel(),
        sites=np.asarray(along[0] * (1 if flat else 1j), dtype=complex),
        interpolation=interpolation.reshape(coil.turns * coil.layers, sites, -1),
    )


def _spread(coil: Assembly) -> float:
    """The length over which a conductor is sampled: that of the thin strip which has the same outside field."""
    thin, long = sorted((coil.conductor.width, coil.conductor.height))
    return max(math.sqrt(long**2 - thin**2), _LEAST_SPREAD * long)


def _gauss_nodes(centres: Floats, offsets: Floats, shares: Floats, count: int) -> tuple[Floats, Floats, Floats]:
    """Gauss's rule for the points `centres` + `offsets` with the weights `shares`, and its Lagrange polynomials.

    Returns the nodes, their weights, and the polynomials' values (centres, offsets, nodes). With as many nodes as
    points, they are the points.
    """
    points = np.add.outer(centres, offsets).ravel()
    weights = shares[None].repeat(len(centres), axis=0).ravel()
    if count >= len(points):
        return points, weights, np.eye(len(points)).reshape(len(centres), len(offsets), -1)
    nodes, weights, lagrange = _golub_welsch(points, np.sqrt(weights), count)
    return nodes, weights, lagrange.reshape(len(centres), len(offsets), -1)


@kernel
def _golub_welsch(points: Floats, roots: Floats, count: int) -> tuple[Floats, Floats, Floats]:
    """For weights with these `roots`. The nodes are the eigenvalues of x between the orthonormal polynomials."""
    middle, norm = points[len(points) // 2], math.sqrt(np.dot(roots, roots))
    polynomials = np.empty((count + 1, len(points)))  # of rising degree, times the roots
    jacobi = np.zeros((count, count))
    for i in range(len(points)):
        polynomials[0, i] = roots[i] / norm
    for degree in range(count):
        raised = polynomials[degree + 1]
        for i in range(len(points)):
            raised[i] = (points[i] - middle) * polynomials[degree, i]
        for lower in range(degree + 1):
            jacobi[degree, lower] = jacobi[lower, degree] = share = np.dot(polynomials[lower], raised)
            for i in range(len(points)):
                raised[i] -= share * polynomials[lower, i]
        size = math.sqrt(np.dot(raised, raised))
        for i in range(len(points)):
            raised[i] /= size
    nodes, vectors = np.linalg.eigh(jacobi)
    weights, lagrange = np.empty(count), np.zeros((len(points), count))
    for node in range(count):
        nodes[node] += middle
        weight_root = norm * vectors[0, node]
        weights[node] = weight_root**2
        for degree in range(count):
            for i in range(len(points)):
                lagrange[i, node] += weight_root * vectors[degree, node] * polynomials[degree, i] / roots[i]
    return nodes, weights, lagrange
