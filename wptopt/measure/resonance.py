"""The capacitances that a measured coil shows: its own, and a tuning capacitor left in series with it."""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Complexes, Floats

_REACTIVE = 0.2  # reactance over |Z| beyond which its sign is more than noise
_LEAST_RISE = 0.05  # (f / self-resonance)² that a sweep must reach for the self-resonance to be extrapolated


def series_capacitance(frequency: Floats, z: Complexes) -> float | None:
    """The capacitor in series with a coil, F, if its impedance `z` starts capacitive and resonates within the sweep.

    The coil is taken as L in parallel with its own C, so that with a = L C and the elastance S,
    ω X = −S + ω² (L + a S) + a ω² (ω X). That is linear in S, L + a S and a, and is fitted by least squares.
    """
    sine = z.imag / np.maximum(np.abs(z), 1e-300)
    if len(z) < 5 or sine[:2].max() > -_REACTIVE or sine.max() < _REACTIVE:
        return None
    resonance = frequency[np.argmax(sine > 0)]
    end = _parallel_resonance(z)
    near = (frequency > resonance / 2) & (frequency < 1.5 * resonance)  # where |Z| is small and well measured
    near &= frequency < (frequency[end] * 0.9 if end else math.inf)
    if near.sum() < 3:
        return None
    ratio = frequency[near] / resonance
    y = ratio * z.imag[near]
    terms = [-np.ones_like(y), ratio**2]
    if len(y) >= 8 and ratio[-1] > 1.3 * ratio[0]:  # a narrower sweep cannot tell a from L
        terms.append(ratio**2 * y)
    reactance = np.linalg.lstsq(np.transpose(terms), y, rcond=None)[0][0]
    return float(1 / (2 * math.pi * resonance * reactance)) if reactance > 0 else None


def self_resonance(frequency: Floats, z: Complexes) -> tuple[float, bool]:
    """The parallel resonance of a coil with impedance `z`, Hz, and whether it is extrapolated; NaN if out of reach."""
    with np.errstate(all="ignore"):
        susceptance = (1 / z).imag
    if end := _parallel_resonance(z):
        return float(np.interp(0, susceptance[end - 1 : end + 1], frequency[end - 1 : end + 1])), False
    # With L in parallel with C, −ω B = 1/L − ω² C falls linearly in ω². Over the top octave L changes little.
    top = (frequency >= frequency[-1] / 2) & (z.imag > 5 * np.abs(z.real))
    if top.sum() < 5 or frequency[top][-1] < 1.3 * frequency[top][0]:
        return math.nan, False
    ratio = frequency[top] / frequency[-1]
    slope, intercept = np.polyfit(ratio**2, -ratio * susceptance[top], 1)
    if not _LEAST_RISE < -slope / intercept < 1:
        return math.nan, False
    return float(frequency[-1] * math.sqrt(-intercept / slope)), True


def _parallel_resonance(z: Complexes) -> int:
    """Index of the point at which the reactance, once clearly inductive, turns capacitive; 0 if it does not."""
    inductive = z.imag > _REACTIVE * np.abs(z)
    # Noise makes the sign flicker where |Z| is small; at a resonance it is well above its smallest value so far.
    turned = np.logical_or.accumulate(inductive) & (z.imag < 0) & (np.abs(z) > 2 * np.fmin.accumulate(np.abs(z)))
    turned[1:] &= z.imag[:-1] >= 0
    return int(np.argmax(turned))
