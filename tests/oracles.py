"""Slow, plain calculations that share no code with the model, and random designs to try them on."""

import numpy as np
from scipy.spatial.transform import Rotation
from scipy.special import ellipe, ellipk

from wptopt import Coil, Trace, Wire

MU0 = 4e-7 * np.pi
SHAPES = ("circle", "square", "rectangle", "hexagon", "octagon")


def maxwell(a, b, h):
    m = 4 * a * b / ((a + b) ** 2 + h**2)
    return MU0 * np.sqrt(a * b / m) * ((2 - m) * ellipk(m) - 2 * ellipe(m))


def random_coil(rng, shape=None, scale=1.0, trace=False):
    shape = shape or str(rng.choice(SHAPES))
    keys = {
        "turns": int(rng.integers(1, 6)),
        "pitch": scale * rng.uniform(1.2e-3, 3e-3),
        "pitch_ratio": rng.uniform(1, 2),
        "conductor": Trace(scale * 1e-3, scale * 35e-6) if trace else Wire(scale * 1e-3),
        "layers": int(rng.integers(1, 3)),
        "layer_pitch": scale * 1.5e-3,
    }
    width, length = scale * rng.uniform(0.02, 0.05, 2)
    if shape == "rectangle":
        return Coil.rectangle(inner_width=width, inner_length=length, **keys)
    return getattr(Coil, shape)(inner_radius=width / 2, **keys)


def random_pose(rng, scale=1.0):
    lengths = scale * rng.uniform([0.03, -0.04, -0.04], [0.05, 0.04, 0.04])
    angles = rng.uniform([-3, -0.3, -0.3], [3, 0.3, 0.3])
    return dict(zip(("gap", "offset_x", "offset_y", "rotation", "tilt_x", "tilt_y"), (*lengths, *angles), strict=True))


def rotation(pose):
    return Rotation.from_euler("zxy", [pose.get(key, 0) for key in ("rotation", "tilt_x", "tilt_y")])


def centre(pose):
    return np.array([pose.get(key, 0) for key in ("offset_x", "offset_y", "gap")])


def elements(coil, behind, order=48):
    """Gauss points and weighted tangents along the centre line of every turn."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    nodes, weights = (nodes + 1) / 2, weights / 2
    points, tangents = [], []
    for radius in coil.radii:
        if coil.shape == "circle":
            angle = (np.arange(4)[:, None] + nodes).ravel() * np.pi / 2
            place = radius * np.exp(1j * angle)
            step = 1j * place * np.tile(weights, 4) * np.pi / 2
        else:
            sides = {"hexagon": 6, "octagon": 8}.get(coil.shape, 4)
            corners = radius / np.cos(np.pi / sides) * np.exp(1j * np.pi * (2 * np.arange(sides) + 1) / sides)
            corners += 1j * coil.stretch * np.sign(corners.imag)
            edges = np.roll(corners, -1) - corners
            place, step = (corners[:, None] + edges[:, None] * nodes).ravel(), np.outer(edges, weights).ravel()
        for depth in coil.layer_depths:
            points.append(np.c_[place.real, place.imag, np.full(len(place), behind * depth)])
            tangents.append(np.c_[step.real, step.imag, np.zeros(len(place))])
    return np.concatenate(points), np.concatenate(tangents)


def placed(coil, pose, order=48):
    points, tangents = elements(coil, 1, order)
    return rotation(pose).apply(points) + centre(pose), rotation(pose).apply(tangents)


def neumann(first, second):
    distance = np.linalg.norm(first[0][:, None] - second[0], axis=2)
    return 1e-7 * (first[1] @ second[1].T / distance).sum()


def biot_savart(source, points):
    arms = points[:, None] - source[0]
    return 1e-7 * (np.cross(source[1], arms) / np.linalg.norm(arms, axis=2, keepdims=True) ** 3).sum(axis=1)
