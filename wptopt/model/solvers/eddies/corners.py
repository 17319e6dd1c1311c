"""What a polygon's corners add to its own field. See docs/theory/eddy-currents.md, equation (5).

A polygon is solved as the circle of the same pitch. At each station, the difference between its own field and that
circle's acts on it as an outside field.
"""

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.conductors import Trace, Wire, mean_distance
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.air.loops import Loops, gauss_rule
from wptopt.model.solvers.eddies import stations
from wptopt.model.solvers.eddies.stations import Stations

_TO_CORNER = 4


def to_corner(coil: Assembly) -> Stations:
    """Stations from the middle of each distinct side to its corner, crowded there, and weighted for the whole turn."""
    nodes, weights = gauss_rule(_TO_CORNER)
    from_corner = nodes + 0.5
    distinct = 2 if coil.stretch else 1
    rule = (1 - from_corner**2 / 2, 2 * from_corner * weights * shapes.FLATS[coil.shape] / distinct)
    return stations.on_polygons(coil, *stations.conductors(coil), [rule] * distinct)


def shortened(coil: Assembly, resistance: float, dc_resistance: float) -> float:
    """A polygon's `resistance` along its centre line, less what its current saves by cutting the corners, Ω.

    A trace saves that share of all of it, as it does at DC. Wire is bent, not mitred, so only its eddy currents do;
    it counts as the strip with the same spread of metal. The strands of litz cannot.
    """
    sides, conductor = shapes.FLATS[coil.shape], coil.conductor
    turn = shapes.perimeter_factor(sides) * sum(coil.radii) / coil.turns + 4 * coil.stretch
    share = shapes.corner_saving(sides) * conductor.width / turn
    if isinstance(conductor, Trace):
        return resistance * (1 - share)
    if isinstance(conductor, Wire):
        return resistance - shapes.STRIP_OF_WIRE * share * (resistance - dc_resistance)
    return resistance


def corner_field(coil: Assembly, places: Stations) -> Floats:
    """B per ampere of the polygons less that of their circles, in local components (stations, conductors, 3).

    Both are smoothed over the conductor's geometric mean distance, which keeps them finite on it and at the corners.
    """
    blur = mean_distance(coil.conductor)
    radii, heights = stations.conductors(coil)
    once = np.ones(len(radii))
    polygons = Loops(radii, heights, once, shapes.corners(shapes.FLATS[coil.shape]), float(coil.stretch))
    circles = Loops(stations.circle_radii(coil, radii), heights, once, shapes.corners(0), 0.0)
    on_circles = stations.on_circles(circles.radii, heights, 1)
    own = places.local(polygons.field(places.points, blur=blur))
    return np.asarray(own - on_circles.local(circles.field(on_circles.points, blur=blur)))
