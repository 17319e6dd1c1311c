"""Mutual inductance of circular filaments, in units of μ0, without checks: for the formulas and the model alike."""

import numpy as np

from wptopt.arrays import Floats
from wptopt.formulas._loop import WORK_ROWS, loop_terms


def circle_terms(near_squared: Floats, product: Floats) -> tuple[Floats, Floats]:
    """The kernel's m and g for coaxial circles: M/μ0 = product²·m and (∂M/∂z)/μ0 = −product²·g·z.

    `near_squared` is the square of the circles' least distance, and `product` that of their radii.
    """
    near_squared, product = np.broadcast_arrays(near_squared, product)
    work = np.empty((WORK_ROWS, product.size))
    work[0], work[1] = near_squared.ravel(), product.ravel()
    loop_terms(work, product.size)
    return work[2].reshape(product.shape), work[3].reshape(product.shape)


def thin_ring(radius: Floats, distance: Floats) -> Floats:
    """M/μ0 of two rings a small `distance` apart. At a section's geometric mean distance, it is the ring's own L/μ0."""
    return np.asarray(radius * (np.log(8 * radius / distance) - 2))
