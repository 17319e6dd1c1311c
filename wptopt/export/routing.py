"""Joining closed turns into one track a layer.

The turns keep the model's centre lines, but near their seam. There a track steps from one turn to the next along a
*jog*. All jogs are arcs around one centre outside the coil, and lie at least a pitch apart, so they keep the spacing
exactly. With a far centre they are straight. Vias and the innermost jogs are placed on further arcs of that family.
Where no via is in the way, a polygon needs no arc: each turn's first side runs back to meet the turn outside it.

Vias go through every layer. The inner ones stand in the coil's hole. The outer ones, which three or more layers need,
stand within the outer size, and the turns give way to them along the same arcs.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes
from wptopt.export.geometry import Ring, Segment
from wptopt.export.layout import Hole, Layout, Track
from wptopt.model.coil import Coil

HOLE_SPACING = 0.25e-3
"""Least distance between two holes' copper. Unlike the track, they answer to a board's own clearance rule."""


class NoRoomError(Exception):
    """The plan does not fit the coil."""


class RoutingPlan(NamedTuple):
    """The free choices of a layout.

    Attributes
    ----------
    width, spacing
        The conductor's width, and the room to leave at the track's ends, m.
    via, pad, inner_pad
        The holes, wherever they will stand: a via, a terminal outside the coil, and a terminal inside it.
    jog_radius
        Distance from the outer turn's seam to the centre of the jogs, m.
    cut
        Half turns left out at the centre of each layer, to make room there.
    """

    width: float
    spacing: float
    via: Hole
    pad: Hole
    inner_pad: Hole
    jog_radius: float
    cut: int = 0


class _Turn(NamedTuple):
    """The part of a ring that a track follows. If `mitred`, the jog that leads to it is a polygon's side run on."""

    ring: Ring
    first: float
    last: float
    mitred: bool = False


def route(coil: Coil, plan: RoutingPlan) -> Layout:
    """The layout of `coil` under `plan`, not yet checked; `NoRoomError` if there is none."""
    return _Router(coil, plan).layout()


class _Router:
    """Rings run from the outside in. A point's *level* is its distance from the jogs' centre, less `jog_radius`."""

    def __init__(self, coil: Coil, plan: RoutingPlan) -> None:
        self.plan, self.layers = plan, coil.layers
        rings = [Ring(coil, radius) for radius in reversed(coil.radii)]
        kept = len(rings) - plan.cut // 2
        self.rings, self.unused = rings[:kept], rings[kept:]
        self.outer, self.inner = rings[0], rings[kept - 1]
        self.centre = self.outer.seam + plan.jog_radius * self.outer.outward
        self.pitch = plan.width + plan.spacing
        self.tolerance = 1e-8 * abs(self.outer.seam)

    def layout(self) -> Layout:
        plan, layers = self.plan, self.layers
        outer_vias, first_level, first_step = self._outer_vias()
        levels = [first_level]
        for outside, ring in pairwise(self.rings):
            step = max(outside.radius - ring.radius, first_step if len(levels) == 1 else 0.0)
            levels.append(max(levels[-1] + step, self._level(ring.seam)))
        if layers == 1 and len(self.rings) == 1 and not plan.cut:
            return self._single_loop()
        inner_holes, last_level = self._inner_holes(levels[-1], first_step if len(levels) == 1 else 0.0)
        levels.append(last_level)

        start, end = self._terminal_places(first_level, outer_vias)
        first_pad, last_pad = self._pad(start), self._pad(end)
        outer_holes = [first_pad, *outer_vias, last_pad]
        holes = [(inner_holes if joint % 2 else outer_holes)[joint // 2] for joint in range(layers + 1)]
        tracks = []
        for layer, (source, target) in enumerate(pairwise(holes)):
            inwards = layer % 2 == 0
            turns = self._turns(levels, inwards)
            before, after = self._stub(source, levels[0 if inwards else -1]), self._stub(target, levels[-inwards])
            if layer == 0:
                turns[0], before = turns[0]._replace(first=start), [source.centre]
            if layer == layers - 1 and not inwards:
                turns[-1], after = turns[-1]._replace(last=end), [target.centre]
            if plan.cut % 2:
                before, after = (before, after[:1]) if inwards else (before[:1], after)
            tracks.append(self._track(before, turns, after[::-1]))
        return Layout(tracks, holes, plan.width, plan.spacing)

    def _single_loop(self) -> Layout:
        """One turn in one layer has both its terminals outside."""
        start, end = self._terminal_places(0.0, [], least_gap=self.pitch)
        pads = [self._pad(start), self._pad(end)]
        track = self._track([pads[0].centre], [_Turn(self.outer, start, end)], [pads[1].centre])
        return Layout([track], pads, self.plan.width, self.plan.spacing)

    def _level(self, point: complex) -> float:
        return abs(point - self.centre) - self.plan.jog_radius

    def _reach(self, hole: Hole) -> float:
        """The least distance from a hole's centre to the centre line of a track that passes it."""
        return (max(hole.diameter, self.plan.width) + self.plan.width) / 2 + self.plan.spacing

    def _apart(self, hole: Hole) -> float:
        """The least distance between two such holes' centres."""
        return max(self._reach(hole), hole.diameter + max(self.plan.spacing, HOLE_SPACING if hole.drill else 0.0))

    def _row(
        self, count: int, apart: float, level: float, ring: Ring, depth: float, stub: float = 0.0
    ) -> tuple[Complexes, float]:
        """`count` points side by side, `depth` or more inside `ring`, on the first arc from `level` on that has room.

        If the points lie at the end of stubs, those must begin a pitch inside the ring.
        """
        span = max(self._level(ring.point(ring.length / 2)) - level, 0.0)
        radii = self.plan.jog_radius + level + span * np.linspace(0, 1, 2000)[:, None] ** 2
        angles = 2 * np.arcsin(np.minimum(apart / (2 * (radii - stub)), 1)) * (np.arange(count) - (count - 1) / 2)
        directions = -ring.outward * np.exp(1j * angles)
        points = self.centre + radii * directions
        spare = ring.depth(points) - depth
        if stub:
            spare = np.minimum(spare, ring.depth(points - stub * directions) - self.pitch)
        fitting = np.flatnonzero((spare.min(axis=1) >= -self.tolerance) & (angles[:, -1] < 1))
        if not fitting.size:
            raise NoRoomError
        return points[fitting[0]], float(radii[fitting[0], 0]) - self.plan.jog_radius

    def _outer_vias(self) -> tuple[list[Hole], float, float]:
        """The outer vias, the level of the outermost jog, and the least step from there to the next jog."""
        count, via = (self.layers - 1) // 2, self.plan.via
        if not count or not via.drill:  # a wire bends into the next layer only, so each bend may be at the seam
            return [via._replace(centre=self.outer.seam)] * count, 0.0, 0.0
        inset = max(via.diameter - self.plan.width, 0) / 2
        centres, level = self._row(count, self._apart(via), inset, self.outer, inset)
        vias = [via._replace(centre=complex(centre)) for centre in centres]
        return (vias, level, self._reach(via)) if count == 1 else (vias, level + self._reach(via), 0.0)

    def _inner_holes(self, level: float, least_step: float) -> tuple[list[Hole], float]:
        """The holes at the centre, and the level of the jog that leads to them; `level` is that of the jog before."""
        plan, ring = self.plan, self.inner
        kinds = [plan.via] * (self.layers // 2) + [plan.inner_pad] * (self.layers % 2)
        largest = max(kinds, key=lambda hole: hole.diameter)
        reach, step = self._reach(largest), max(self.pitch, least_step)
        alone = len(kinds) == 1 or not largest.drill
        if plan.cut % 2:  # the track ends half-way round, on the turn itself
            if not alone:
                raise NoRoomError
            inset = max(largest.diameter - plan.width, 0) / 2
            centres, level = np.full(len(kinds), ring.point(ring.length / 2) + inset * ring.outward), math.inf
        elif alone:
            centre, level = self._row(1, 0.0, level + max(reach, step), ring, reach)
            centres = np.repeat(centre, len(kinds))
        else:
            centres, level = self._row(len(kinds), self._apart(largest), level + step + reach, ring, reach, reach)
            level -= reach
        return [hole._replace(centre=complex(centre)) for hole, centre in zip(kinds, centres, strict=True)], level

    def _crossing(self, ring: Ring, level: float, side: float) -> float:
        """The place where `ring` crosses `level`, between the seam (`side` is 0 or its length) and the far point."""
        from scipy.optimize import brentq

        far = ring.length / 2
        if level == math.inf:
            return far
        if self._level(ring.seam) >= level - self.tolerance:
            return side
        if self._level(ring.point(far)) <= level:
            raise NoRoomError
        return float(brentq(lambda place: self._level(ring.point(place)) - level, side, far, xtol=1e-12 * far))

    def _turns(self, levels: list[float], inwards: bool) -> list[_Turn]:
        """Each ring between the jog outside it and the jog inside it, in the order of the current."""
        mitres = self._mitres(levels)
        turns = []
        for index, (ring, (outside, inside)) in enumerate(zip(self.rings, pairwise(levels), strict=True)):
            start, end = (0.0, ring.length) if inwards else (ring.length, 0.0)
            outer_place = self._crossing(ring, outside, start)
            inner_place = abs(end - mitres[index]) if index < len(mitres) else self._crossing(ring, inside, end)
            if inwards:
                turns.append(_Turn(ring, outer_place, inner_place, 0 < index <= len(mitres)))
            else:
                turns.append(_Turn(ring, inner_place, outer_place, index < len(mitres)))
        return turns if inwards else turns[::-1]

    def _mitres(self, levels: list[float]) -> list[float]:
        """How far from its seam each ring meets the next one's side, from the outside in until a via is in the way."""
        mitres: list[float] = []
        if self.outer.is_round or levels[0] > self.tolerance:
            return mitres
        for (outside, ring), level in zip(pairwise(self.rings), levels[1:], strict=False):
            mitre = (outside.radius - ring.radius) / (ring.normal(0.0) / ring.normal(ring.length)).imag
            if level > self._level(ring.seam) + self.tolerance or mitre >= outside.shortest_side:
                break
            mitres.append(mitre)
        return mitres

    def _stub(self, hole: Hole, level: float) -> list[complex]:
        """A hole's centre, and the point at which its track meets the jog at `level`."""
        if level == math.inf:
            return [hole.centre]
        away = (hole.centre - self.centre) / abs(hole.centre - self.centre)
        return [hole.centre, hole.centre + (level - self._level(hole.centre)) * away]

    def _pad(self, place: float) -> Hole:
        """The terminal beside the outer turn at `place`."""
        pad, ring = self.plan.pad, self.outer
        lead = self._reach(pad) + max(HOLE_SPACING - self.plan.spacing, 0.0) if pad.drill else 0.0
        return pad._replace(centre=ring.point(place) + lead * ring.normal(place))

    def _terminal_places(self, level: float, vias: list[Hole], least_gap: float = 0.0) -> tuple[float, float]:
        """Where the leads leave the outer turn: as near the seam as the vias and the other terminal allow."""
        ring, pad = self.outer, self.plan.pad
        first, last = self._crossing(ring, level, 0.0), self._crossing(ring, level, ring.length)
        both = self.layers % 2 == 0 or least_gap > 0
        for shift in np.linspace(0, 1, 400) ** 2 * ring.length / 4:
            start, end = first + float(shift), last - float(shift)
            if abs(ring.point(start) - ring.point(end)) < least_gap:
                continue
            if not pad.drill:
                return start, end
            lead, other = (Segment(ring.point(place), self._pad(place).centre) for place in (start, end))
            if any(lead.distance(via.centre) < self._reach(via) for via in vias):
                continue
            if not both or (
                abs(lead.end - other.end) >= self._apart(pad) and lead.distance(other.end) >= self._reach(pad)
            ):
                return start, end
        raise NoRoomError

    def _track(self, before: list[complex], turns: list[_Turn], after: list[complex]) -> Track:
        """A track from its turns, and the points of its stubs. A stub of one point runs straight to its turn."""
        track = Track([], [], [part for ring in self.unused for part in ring.between(0.0, ring.length)])

        def add(segment: Segment) -> None:
            if abs(segment.end - segment.start) > 10 * self.tolerance:
                track.segments.append(segment)
                track.added.append(segment)

        add(Segment(before[0], before[-1]))
        here, on_jog = before[-1], len(before) > 1
        for ring, first, last, mitred in turns:
            if first >= last:
                raise NoRoomError
            entry = ring.point(first)
            add(Segment.about(self.centre, here, entry) if on_jog and not mitred else Segment(here, entry))
            track.segments.extend(ring.between(first, last))
            track.removed.extend(ring.between(0.0, first) + ring.between(last, ring.length))
            here, on_jog = ring.point(last), True
        add(Segment.about(self.centre, here, after[0]) if len(after) > 1 else Segment(here, after[0]))
        add(Segment(after[0], after[-1]))
        return track
