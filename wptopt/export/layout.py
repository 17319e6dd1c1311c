"""A winding as it is built: one track in each layer, joined by vias."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from wptopt.export.geometry import Segment, bounds, plate_outline
from wptopt.model.plate import Plate


class Hole(NamedTuple):
    """A plated hole through every layer: a terminal pad or a via. A wire's joints are holes of no drill."""

    centre: complex
    diameter: float
    drill: float


class Track(NamedTuple):
    """The conductor's centre line in one layer, in the direction of the current.

    `added` holds the segments that are no part of the model's closed turns, and `removed` the parts of those turns
    that the track leaves out.
    """

    segments: list[Segment]
    added: list[Segment]
    removed: list[Segment]


@dataclass(frozen=True)
class Layout:
    """A continuous winding, seen from the gap, that runs counter-clockwise from its first terminal.

    Attributes
    ----------
    tracks
        One for each layer, the facing layer first. Track i runs from ``holes[i]`` to ``holes[i + 1]``.
    holes
        The first terminal, the vias, and the second terminal.
    width
        Of the conductor, m.
    spacing
        The least distance between edges of the conductor, m.
    """

    tracks: list[Track]
    holes: list[Hole]
    width: float
    spacing: float

    @property
    def hole_groups(self) -> dict[str, list[tuple[complex, float]]]:
        """The centres and diameters of the terminals, the vias and their drills; a wire has none."""
        drilled = [hole for hole in self.holes if hole.drill]
        groups = {
            "terminals": [(hole.centre, hole.diameter) for hole in drilled[:1] + drilled[-1:]],
            "vias": [(hole.centre, hole.diameter) for hole in drilled[1:-1]],
            "drills": [(hole.centre, hole.drill) for hole in drilled],
        }
        return {part: circles for part, circles in groups.items() if circles}

    def box(self, plates: Sequence[Plate] = ()) -> tuple[complex, complex]:
        """The lower left and upper right corners of the box around the winding and `plates`."""
        low, high = bounds([segment for track in self.tracks for segment in track.segments])
        disks = [(low, self.width), (high, self.width), *((hole.centre, hole.diameter) for hole in self.holes)]
        diagonals = [Segment(centre - size * (0.5 + 0.5j), centre + size * (0.5 + 0.5j)) for centre, size in disks]
        return bounds(diagonals + [segment for plate in plates for segment in plate_outline(plate)])
