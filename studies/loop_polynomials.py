"""Derive the polynomials of wptopt/formulas/_loop.py from elliptic integrals in 60-digit arithmetic.

Run: python studies/loop_polynomials.py
"""

import mpmath as mp

TERMS, LOG_TERMS = 10, 7
LOG_REACH = mp.mpf("0.2") ** 2


def potential(x):
    m = 1 - x
    return 16 * ((1 - m / 2) * mp.ellipk(m) - mp.ellipe(m)) / m**2


def gradient(x):
    m = 1 - x
    return 16 * ((1 - m / 2) * mp.ellipe(m) - x * mp.ellipk(m)) / m**2


def fit(function, basis, places):
    """The combination of `basis` with nearly the least relative error, by Lawson's reweighted least squares."""
    rows = mp.matrix([[term / value for term in basis(x)] for x in places for value in [function(x)]])
    weights = [mp.mpf(1)] * len(places)
    for _ in range(6):
        weighted = mp.matrix(
            [[weight * term for term in row] for weight, row in zip(weights, rows.tolist(), strict=True)]
        )
        found = mp.lu_solve(weighted.T * rows, weighted.T * mp.ones(len(places), 1))
        errors = [abs(value - 1) for value in rows * found]
        weights = [weight * error / max(errors) for weight, error in zip(weights, errors, strict=True)]
    return [float(value) for value in found], float(max(errors))


def main():
    mp.mp.dps = 60
    nodes = [mp.sin(mp.pi * (n + 0.5) / 240) ** 2 for n in range(120)]
    places = [node**2 for node in nodes] + [mp.mpf(10) ** -power for power in range(10, 31, 4)]
    for function in (potential, gradient):
        found, error = fit(
            function, lambda x: [x**n * factor for factor in (1, -mp.log(x)) for n in range(TERMS)], places
        )
        print(f"# relative error {error:.0e}")
        print(f"_{function.__name__.upper()} = {tuple(found[:TERMS]), tuple(found[TERMS:])}")
    found, error = fit(
        lambda z: 2 * mp.atanh(mp.sqrt(z)) / mp.sqrt(z),
        lambda z: [z**n for n in range(LOG_TERMS)],
        [LOG_REACH * node for node in nodes],
    )
    print(f"# relative error {error:.0e}\n_LOGARITHM = {tuple(found)}")


if __name__ == "__main__":
    main()
