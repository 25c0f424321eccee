"""Answers that owe nothing to the solver, in SI units."""

from dataclasses import dataclass
from math import cos, erf, erfc, exp, hypot, log, pi, sin, sqrt

BOLTZMANN = 1.380649e-23


@dataclass(frozen=True)
class Gas:
    """Variable hard spheres, with the constants of Bird (1994) at 273 K."""

    name: str
    mass: float
    reference_viscosity: float
    omega: float
    # For molecules: their degrees of freedom, and the measured κ/(Rμ) at 273 K.
    rotation: int = 0
    conductivity: float = 15 / 4

    @property
    def constant(self) -> float:
        return BOLTZMANN / self.mass

    def sound(self, temperature: float) -> float:
        return sqrt((5 + self.rotation) / (3 + self.rotation) * self.constant * temperature)

    def density(self, pressure: float, temperature: float) -> float:
        return pressure / (self.constant * temperature)

    def viscosity(self, temperature: float) -> float:
        """In Chapman and Enskog's first approximation."""
        return float(self.reference_viscosity * (temperature / 273)**self.omega)

    def free_path(self, pressure: float, temperature: float) -> float:
        """μ √(2RT) / p, on which the coefficients of slip are based."""
        return self.viscosity(temperature) * sqrt(2 * self.constant * temperature) / pressure

    def exact_factors(self) -> tuple[float, float]:
        """The viscosity and the conductivity over their first approximations.

        The second ones are those of Chapman and Cowling for a power law. What the later ones
        add is scaled from hard spheres.
        """
        power = (2 * self.omega + 3) / (2 * self.omega - 1)
        shape = (power - 5)**2 / (power - 1)
        return (1 + 1.080 * 1.5 * shape / (101 * power - 113),
                1 + 1.110 * 0.25 * shape / (11 * power - 13))


GASES = [Gas("helium", 6.65e-27, 1.865e-5, 0.66), Gas("neon", 33.5e-27, 2.975e-5, 0.66),
         Gas("argon", 66.3e-27, 2.117e-5, 0.81), Gas("krypton", 139.1e-27, 2.328e-5, 0.80),
         Gas("xenon", 218.0e-27, 2.107e-5, 0.85),
         Gas("nitrogen", 46.5e-27, 1.656e-5, 0.74, 2, 4.8581),
         Gas("oxygen", 53.12e-27, 1.919e-5, 0.77, 2, 4.8893),
         Gas("air", 48.1e-27, 1.719e-5, 0.77, 2, 4.9260),
         Gas("hydrogen", 3.34e-27, 0.845e-5, 0.67, 2, 5.0052)]

# For a diffuse wall. They vary by under 3% among models of the collisions.
VISCOUS_SLIP = 1.0
TEMPERATURE_JUMP = 1.93

# Clausing's factors, by the length of a tube over its radius.
CLAUSING = {1.0: 0.6719839, 2: 0.5142305, 5: 0.3105253, 10: 0.1909424, 50: 0.0484765}


def effusion(gas: Gas, pressure: float, temperature: float) -> float:
    """The mass that a gas at rest sends through a unit of area."""
    return pressure / sqrt(2 * pi * gas.constant * temperature)


def view_factor(width: float, distance: float, start: float, end: float) -> float:
    """From a strip about y = 0 to a parallel one from start to end, by Hottel's crossed strings."""
    def string(y: float) -> float:
        return hypot(distance, y + width / 2) - hypot(distance, y - width / 2)
    return (string(end) - string(start)) / (2 * width)


def free_drag(ratio: float, heating: float, is_sphere: bool) -> float:
    """The drag coefficient of a diffuse body, by u/√(2RT) and its temperature over T."""
    s = ratio
    if is_sphere:
        return ((2 * s**2 + 1) * exp(-s**2) / (sqrt(pi) * s**3)
                + (4 * s**4 + 4 * s**2 - 1) * erf(s) / (2 * s**4)
                + 2 * sqrt(pi * heating) / (3 * s))
    # exp(-z) I_n(z) at z = s²/2, by Bessel's integral.
    count = 2000
    angles = [pi * (k + 0.5) / count for k in range(count)]
    i0, i1 = (sum(exp(s**2 / 2 * (cos(a) - 1)) * cos(n * a) for a in angles) / count
              for n in (0, 1))
    arriving = sqrt(pi) / s * ((s**2 + 1.5) * i0 + (s**2 + 0.5) * i1)
    return arriving + pi * sqrt(pi * heating) / (4 * s)


def recovery(ratio: float, cosine: float, rotation: int) -> tuple[float, float]:
    """For an adiabatic surface among free molecules, by u/√(2RT) and the cosine between the stream
    and its inward normal: the mass that arrives over that at rest, and its temperature over T."""
    x = ratio * cosine
    thermal, driven = exp(-x**2), sqrt(pi) * x * erfc(-x)
    energy = ratio**2 + 2.5 + rotation / 2 - thermal / (thermal + driven) / 2
    return thermal + driven, energy / (2 + rotation / 2)


def mean_recovery(ratio: float, is_sphere: bool, rotation: int) -> float:
    """That temperature, as a mean over the surface of a sphere or a cylinder."""
    count = 2000
    shares = [(k + 0.5) / count for k in range(count)]
    return sum(recovery(ratio, 2 * share - 1 if is_sphere else cos(pi * share), rotation)[1]
               for share in shares) / count


def adiabatic_drag(ratio: float, is_sphere: bool, rotation: int) -> float:
    """The drag coefficient of a diffuse body that has this temperature everywhere."""
    count = 2000
    recoil = 0.0
    for angle in (pi * (k + 0.5) / count for k in range(count)):
        mass, temperature = recovery(ratio, cos(angle), rotation)
        recoil += mass * sqrt(temperature) * cos(angle) * (2 * sin(angle) if is_sphere else 1)
    return free_drag(ratio, 0, is_sphere) + recoil * pi / count / (2 * ratio**2)


def conducted(gas: Gas, hot: float, cold: float) -> float:
    """∫κ dT, which is the heat flux between plates times their gap."""
    def potential(temperature: float) -> float:
        return gas.constant * gas.viscosity(temperature) * temperature / (1 + gas.omega)
    # The later approximations add only to what translation conducts, of which molecules have less.
    later = (gas.exact_factors()[1] - 1) * (3.4 if gas.rotation else 15 / 4)
    return (gas.conductivity + later) * (potential(hot) - potential(cold))


def shell_conductance(inner: float, outer: float, is_sphere: bool) -> float:
    """The factor on ∫κ dT for concentric spheres, or cylinders of unit length."""
    return 4 * pi / (1 / inner - 1 / outer) if is_sphere else 2 * pi / log(outer / inner)
