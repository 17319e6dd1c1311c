"""Published inductance and force formulas, each beside its exact counterpart.

Every formula takes SI numbers or arrays that broadcast, and returns a float or an array. Outside the range in which it
stays within 1 % of its exact counterpart, an approximation emits `ModelWarning`; `assess` returns a mask instead.
Impossible input, or a series that diverges, raises `InputError`. The names in ``__all__`` are the public ones.

References
----------
A
    Tsitsikyan, Bobrovnikov. Self-inductance coefficients for coils of different shape. 2023.
    doi:10.24937/2542-2324-2023-1-403-123-128
B
    Tsitsikyan, Kunaev. Exact and approximate expressions for mutual inductance coefficients and electrodynamic forces
    of co-axial turns and planar (disk) coils with current. 2022. doi:10.24937/2542-2324-2022-2-400-127-132
C
    Tsitsikyan, Baranov. Comparative analysis of expressions for calculating the inductances of rectangular conductors
    and loops. 2018. doi:10.24160/0013-5380-2018-2-59-63
D
    Tsitsikyan, Senchenko. Inductance of circular circuits with arbitrary axis orientation. 2020.
    doi:10.31857/S0002331020010112
"""

from wptopt.formulas._validity import Assessment, assess
from wptopt.formulas.bars import bar_agafonov, bar_exact, bar_gmd, bar_kalantarov, bar_lee, rectangle_gmd, strip_line
from wptopt.formulas.coaxial import coaxial_force, coaxial_mutual
from wptopt.formulas.coaxial_series import (
    coaxial_force_series,
    coaxial_mutual_gamma,
    coaxial_mutual_series,
    coplanar_mutual_series,
)
from wptopt.formulas.disk_coils import disk_force, disk_force_series, disk_mutual, disk_mutual_series
from wptopt.formulas.misaligned import parallel_force, parallel_mutual, tilted_mutual, tilted_torque
from wptopt.formulas.rectangles import coplanar_rectangles, coplanar_rectangles_long
from wptopt.formulas.solenoids import (
    lundin,
    round_solenoid,
    round_solenoid_long,
    round_solenoid_short,
    square_solenoid,
    square_solenoid_long,
    square_solenoid_short,
)
from wptopt.formulas.spirals import current_sheet, disk_series, modified_wheeler, mohan
from wptopt.formulas.tilted_series import (
    centred_mutual_series,
    centred_torque_series,
    tilted_mutual_series,
    tilted_torque_series,
)
from wptopt.formulas.wire_loops import (
    rectangular_loop,
    rectangular_loop_exact,
    ring,
    ring_legendre,
    side_force,
    side_force_exact,
    square_loop,
)

__all__ = [
    "Assessment",
    "assess",
    "bar_agafonov",
    "bar_exact",
    "bar_gmd",
    "bar_kalantarov",
    "bar_lee",
    "centred_mutual_series",
    "centred_torque_series",
    "coaxial_force",
    "coaxial_force_series",
    "coaxial_mutual",
    "coaxial_mutual_gamma",
    "coaxial_mutual_series",
    "coplanar_mutual_series",
    "coplanar_rectangles",
    "coplanar_rectangles_long",
    "current_sheet",
    "disk_force",
    "disk_force_series",
    "disk_mutual",
    "disk_mutual_series",
    "disk_series",
    "lundin",
    "modified_wheeler",
    "mohan",
    "parallel_force",
    "parallel_mutual",
    "rectangle_gmd",
    "rectangular_loop",
    "rectangular_loop_exact",
    "ring",
    "ring_legendre",
    "round_solenoid",
    "round_solenoid_long",
    "round_solenoid_short",
    "side_force",
    "side_force_exact",
    "square_loop",
    "square_solenoid",
    "square_solenoid_long",
    "square_solenoid_short",
    "strip_line",
    "tilted_mutual",
    "tilted_mutual_series",
    "tilted_torque",
    "tilted_torque_series",
]
