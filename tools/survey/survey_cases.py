"""Ordinary cases with default settings, drawn from a seed, and their truths where theory has one.

Pressures run from 1e-4 Pa to 1 bar, sizes from 1 µm to 1 m, temperatures from 77 to 2,000 K, and
speeds from creeping to Mach 10.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass, field
from math import cos, exp, log, pi, sin, sqrt

from survey_runs import Keys
from survey_theory import (CLAUSING, GASES, TEMPERATURE_JUMP, VISCOUS_SLIP, adiabatic_drag,
                           conducted, effusion, free_drag, mean_recovery, shell_conductance,
                           view_factor)


@dataclass(frozen=True)
class Truth:
    value: float
    error: float = 0


@dataclass
class Flow:
    keys: Keys
    # By names such as "left.force_y". Without any, a finer run gives them all.
    truths: dict[str, Truth] = field(default_factory=dict)


class Draw(random.Random):
    """A gas, a temperature, and for a Knudsen number a size and a pressure."""

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.gas = self.choice(GASES)
        self.temperature = self.spread(77, 700)
        self.knudsen = self.size = self.pressure = 1.0

    def spread(self, least: float, most: float) -> float:
        """Uniform in the logarithm."""
        return exp(self.uniform(log(least), log(most)))

    def rarefy(self, least: float, most: float) -> None:
        self.knudsen = self.spread(least, most)
        product = self.gas.free_path(1, self.temperature) / self.knudsen
        self.size = self.spread(max(1e-6, product / 1e5), min(1, product / 1e-4))
        self.pressure = product / self.size

    def free(self) -> None:
        self.rarefy(1e5, 1e6)

    def hotter(self, most: float) -> float:
        return min(self.temperature * (1 + self.spread(0.01, most - 1)), 2000)

    def mach(self, least: float, most: float) -> float:
        return self.spread(least, most) * self.gas.sound(self.temperature)

    def density(self) -> float:
        return self.gas.density(self.pressure, self.temperature)

    def end(self, kind: str, share: float = 1, **more: object) -> Keys:
        pressure = {} if kind == "wall" else {"pressure": share * self.pressure}
        return {"type": kind, "temperature": self.temperature, **pressure, **more}

    def filled(self) -> Keys:
        return {"initial": [{"pressure": self.pressure, "temperature": self.temperature}]}

    def truth(self, value: float, share: float = 0) -> Truth:
        """In free flight it leaves out the rare collisions."""
        return Truth(value, abs(value) * (share + (20 / self.knudsen if self.knudsen > 1 else 0)))

    def circle(self, radius: float) -> Keys:
        return {"centre": [0, 0], "radius": radius * self.size}


def plates(draw: Draw, left: Keys, right: Keys | str) -> Keys:
    return {"space.domain": [0, draw.size], "space.left": left, "space.right": right,
            **draw.filled()}


def free_plates(draw: Draw) -> Flow:
    draw.free()
    cold, hot, speed = draw.temperature, draw.hotter(20), draw.mach(1e-3, 10)
    constant = draw.gas.constant
    flux = draw.density() * sqrt(2 * constant / pi) / (cold**-0.5 + hot**-0.5)
    keys = plates(draw, draw.end("wall"), draw.end("wall", temperature=hot, velocity=[0, speed]))
    heat = (2 + draw.gas.rotation / 2) * constant * (hot - cold)
    return Flow(keys, {"left.force_y": draw.truth(flux * speed),
                       "left.energy_flow": draw.truth(flux * (heat + speed**2 / 2))})


def free_scattering(draw: Draw) -> Flow:
    """Cercignani and Lampis's wall faces a diffuse one, and sends back another Gaussian."""
    draw.free()
    cold, hot, speed = draw.temperature, draw.hotter(4), draw.mach(1e-3, 3)
    normal, tangential, constant = draw.uniform(0.05, 1), draw.uniform(0.05, 1), draw.gas.constant
    flux = (draw.density() * sqrt(2 * constant / pi)
            / (cold**-0.5 + (cold + normal * (hot - cold))**-0.5))
    heat = (constant * (hot - cold) * (normal + tangential * (2 - tangential))
            * (1 + draw.gas.rotation / 4))
    wall = draw.end("wall", temperature=hot, velocity=[0, speed],
                    accommodation={"normal": normal, "tangential": tangential})
    return Flow(plates(draw, draw.end("wall"), wall),
                {"left.force_y": draw.truth(flux * tangential * speed),
                 "left.energy_flow": draw.truth(flux * (heat + (tangential * speed)**2 / 2))})


def dense_couette(draw: Draw) -> Flow:
    draw.rarefy(2e-7, 3e-3)
    speed = draw.mach(1e-3, 0.02)
    stress = (draw.gas.exact_factors()[0] * draw.gas.viscosity(draw.temperature) * speed
              / (draw.size * (1 + 2 * VISCOUS_SLIP * draw.knudsen)))
    return Flow(plates(draw, draw.end("wall"), draw.end("wall", velocity=[0, speed])),
                {"left.force_y": draw.truth(stress, 2e-4 + 0.06 * draw.knudsen)})


def dense_heat(draw: Draw) -> Flow:
    draw.rarefy(2e-7, 1e-4)
    hot = draw.hotter(6)
    flux = conducted(draw.gas, hot, draw.temperature) / draw.size
    jump = 2 * TEMPERATURE_JUMP * draw.knudsen
    return Flow(plates(draw, draw.end("wall"), draw.end("wall", temperature=hot)),
                {"left.energy_flow": draw.truth(flux / (1 + jump),
                                                2e-4 + jump * (hot / draw.temperature - 0.9))})


def shell(draw: Draw, outer: float, hot: float, is_sphere: bool) -> Keys:
    return {"space.axisymmetric": is_sphere, "space.circle": draw.circle(outer),
            "boundary.rim": draw.end("wall"), **draw.filled(),
            "solid": [{"name": "core", "circle": draw.circle(1), "temperature": hot}]}


def dense_shell(draw: Draw) -> Flow:
    draw.rarefy(1e-5, 1e-4)
    outer, hot, is_sphere = draw.spread(1.5, 30), draw.hotter(2), draw.random() < 0.5
    flow = (conducted(draw.gas, hot, draw.temperature)
            * shell_conductance(draw.size, outer * draw.size, is_sphere))
    return Flow(shell(draw, outer, hot, is_sphere),
                {"core.energy_flow": draw.truth(-flow, 2e-4 + 20 * draw.knudsen)})


def dense_duct(draw: Draw) -> Flow:
    draw.rarefy(1e-4, 3e-3)
    viscosity = draw.gas.exact_factors()[0] * draw.gas.viscosity(draw.temperature)
    force = draw.mach(1e-3, 0.01) * 4 * viscosity / (draw.density() * draw.size**2)
    flow = (pi * draw.density()**2 * force * draw.size**4 / (8 * viscosity)
            * (1 + 4 * VISCOUS_SLIP * draw.knudsen))
    return Flow({"space.circle": draw.circle(1), "boundary.rim": draw.end("wall"),
                 "model.force": [0, 0, force], **draw.filled()},
                {"momentum_z": draw.truth(flow, 2e-4 + 0.15 * draw.knudsen)})


def pipe(draw: Draw, length: float, is_round: bool, outlet: Keys | str) -> Keys:
    return {"space.domain": [0, length * draw.size], "space.y.domain": [0, draw.size],
            "space.axisymmetric": is_round, "space.left": draw.end("inflow"), "space.right": outlet,
            "space.top": draw.end("wall"), **({} if is_round else {"space.bottom": "specular"})}


def free_tube(draw: Draw) -> Flow:
    draw.free()
    length, share = draw.choice(list(CLAUSING.items()))
    flow = share * pi * draw.size**2 * effusion(draw.gas, draw.pressure, draw.temperature)
    return Flow(pipe(draw, length, True, "vacuum"), {"right.mass_flow": draw.truth(flow)})


def beam(draw: Draw) -> Flow:
    """A slit shines on a strip, which takes up all that arrives."""
    draw.free()
    distance, start, width = draw.spread(1, 30), draw.uniform(-2, 2), draw.spread(0.5, 5)
    reach = 8
    corners: list[list[float]]
    corners = [[0, -reach], [distance, -reach], [distance, start], [distance, start + width],
               [distance, reach], [0, reach], [0, 0.5], [0, -0.5]]
    flow = (view_factor(1, distance, start, start + width) * draw.size
            * effusion(draw.gas, draw.pressure, draw.temperature))
    return Flow({"space.polygon": [[draw.size * x, draw.size * y] for x, y in corners],
                 "space.edges": ["out", "out", "strip", "out", "out", "out", "slit", "out"],
                 "boundary": {"out": "vacuum", "strip": "vacuum", "slit": draw.end("inflow")}},
                {"strip.mass_flow": draw.truth(flow)})


def in_stream(draw: Draw, speed: float, outer: float, is_round: bool, body: Keys) -> Keys:
    return {"space.axisymmetric": is_round, "space.circle": draw.circle(outer),
            "boundary.rim": draw.end("inflow", velocity=[speed]),
            "solid": [{"name": "body"} | body]}


def free_body(draw: Draw) -> Flow:
    draw.free()
    speed, hot, is_sphere = draw.mach(1e-2, 10), draw.hotter(3), draw.random() < 0.5
    ratio = speed / sqrt(2 * draw.gas.constant * draw.temperature)
    wall: Keys = {"temperature": hot}
    coefficient = free_drag(ratio, hot / draw.temperature, is_sphere)
    truths = {}
    if draw.random() < 0.3:
        wall, coefficient = {"heat_flux": 0}, adiabatic_drag(ratio, is_sphere, draw.gas.rotation)
        truths["body.wall_temperature"] = draw.truth(
            draw.temperature * mean_recovery(ratio, is_sphere, draw.gas.rotation))
    area = pi * draw.size**2 if is_sphere else 2 * draw.size
    truths["body.force_x"] = draw.truth(coefficient * area * draw.density() * speed**2 / 2)
    return Flow(in_stream(draw, speed, draw.spread(2, 10), is_sphere,
                          {"circle": draw.circle(1)} | wall), truths)


def any_plates(draw: Draw) -> Flow:
    draw.rarefy(1e-3, 30)
    moving = draw.end("wall", temperature=draw.hotter(4), velocity=[0, draw.mach(0.01, 3)],
                      accommodation=min(draw.uniform(0.3, 2), 1))
    if draw.random() < 0.7:
        return Flow(plates(draw, draw.end("wall"), moving))
    vessel = draw.end("inflow", draw.uniform(0.7, 0.99))
    return Flow(plates(draw, draw.end("inflow"), "vacuum" if draw.random() < 0.5 else vessel))


def any_walls(draw: Draw) -> Flow:
    """A wall that scatters, one that heats the gas, or a pump."""
    draw.rarefy(3e-3, 30)
    sliding: Keys = {"type": "wall", "velocity": [0, draw.mach(0.01, 2)]}
    kind = draw.randrange(3)
    if kind == 0:
        law = {"normal": draw.uniform(0.1, 1), "tangential": draw.uniform(0.3, 1)}
        return Flow(plates(draw, draw.end("wall"),
                           sliding | {"temperature": draw.hotter(2), "accommodation": law}))
    if kind == 1:
        heat = (draw.spread(0.01, 0.3) * draw.pressure * draw.gas.sound(draw.temperature)
                / (1 + 1 / (4 * draw.knudsen)))
        return Flow(plates(draw, draw.end("wall"), sliding | {"heat_flux": -heat}))
    return Flow(plates(draw, draw.end("inflow"), draw.end("wall", sticking=draw.spread(0.01, 1))))


def cavity(draw: Draw) -> Flow:
    draw.rarefy(3e-3, 10)
    lid = draw.end("wall", velocity=[draw.mach(1e-3, min(30 * draw.knudsen, 1))])
    return Flow({"space.domain": [0, draw.size], "space.top": lid, **draw.filled(),
                 "space.y.domain": [0, draw.spread(0.3, 3) * draw.size],
                 **{f"space.{side}": draw.end("wall") for side in ("left", "right", "bottom")}})


def channel(draw: Draw) -> Flow:
    draw.rarefy(0.02, 10)
    outlet: Keys | str = "vacuum"
    if draw.random() >= 0.4:
        outlet = draw.end("inflow", draw.uniform(0.3, 0.99))
    return Flow(pipe(draw, draw.spread(1, 100), draw.random() < 0.5, outlet))


def any_shell(draw: Draw) -> Flow:
    draw.rarefy(0.03, 10)
    return Flow(shell(draw, draw.spread(1.5, 5), draw.hotter(3), draw.random() < 0.5))


def any_body(draw: Draw) -> Flow:
    draw.rarefy(0.3, 10)
    turn, is_round = draw.uniform(0, pi), draw.random() < 0.5
    wedge = [[draw.size * cos(turn + 2.2 * k), draw.size * sin(turn + 2.2 * k)] for k in range(3)]
    body: Keys = {"circle": draw.circle(1)} if is_round else {"polygon": wedge}
    return Flow(in_stream(draw, draw.mach(0.01, 3), 4, is_round,
                          body | {"temperature": draw.temperature}))


# The seeds go round this list. Those before the first of `any_plates` have a theory, and are quick.
FAMILIES: list[Callable[[Draw], Flow]] = [
    free_plates, dense_couette, dense_heat, free_tube, beam, free_body, dense_shell, dense_duct,
    any_plates, cavity, free_scattering, dense_couette, dense_heat, free_tube, beam, free_body,
    any_plates, channel, any_walls, any_shell, any_plates, free_body, any_walls, beam, any_body]


def flow_of(seed: int) -> tuple[str, Flow]:
    """With the name of its family."""
    draw = Draw(seed)
    family = FAMILIES[seed % len(FAMILIES)]
    flow = family(draw)
    flow.keys["gas.name"] = draw.gas.name
    if flow.truths:
        flow.keys["gas.viscosity_law"] = "power"  # The theory has that law.
    return family.__name__, flow
