"""Cases with a [gas], against their dimensionless twins and against tabulated properties."""

import random
import shutil
import warnings
from math import pi, sqrt

import numpy as np
from numpy.testing import assert_allclose

import bifikin
from command_case import SOURCE, CommandCase

BOLTZMANN = 1.380649e-23
# Bird (1994): the mass, the viscosity at 273 K, and its index.
GASES = {"helium": (6.65e-27, 1.865e-5, 0.66), "neon": (33.5e-27, 2.975e-5, 0.66),
         "argon": (66.3e-27, 2.117e-5, 0.81), "krypton": (139.1e-27, 2.328e-5, 0.80),
         "xenon": (218.0e-27, 2.107e-5, 0.85)}
PLATES = SOURCE / "experiments/argon_plates.toml"
# By temperature, in μPa s and mW/(m K). Hydrogen's are Muzny's (2013) and Assael's (2011). Those
# of argon and the other molecules are Lemmon and Jacobsen's (2004). The rest are
# from the fits of NASA's CEA to Bich, Millat and Vogel (1990), which the library does not use.
MEASURED = {
    "helium": {200: (15.13, 118.2), 1000: (46.25, 361.3), 4000: (130.9, 1021.0)},
    "neon": {200: (24.15, 37.47), 1000: (71.31, 110.6)},
    "argon": {200: (15.972, 12.49), 400: (28.692, 22.49), 1000: (55.682, 43.57)},
    "krypton": {200: (17.36, 6.522), 1000: (66.69, 24.89)},
    "xenon": {200: (15.52, 3.773), 1000: (65.09, 15.5)},
    "nitrogen": {200: (12.889, 18.23), 600: (29.572, 44.82)},
    "oxygen": {200: (14.693, 18.17), 400: (25.821, 33.99)},
    "air": {200: (13.316, 18.45), 600: (30.760, 46.00)},
    "hydrogen": {273.15: (8.376, 173.32), 1000: (20.726, 460.32)}}


def transport_of(keys, temperature):
    """The viscosity and the conductivity between plates near the continuum."""
    ends = bifikin.Simulation(PLATES, keys | {
        "initial.0": {"pressure": 1e5, "temperature": temperature}, "space.domain": [0, 0.1],
        "space.left.temperature": temperature - 1, "space.right.velocity": [0, 1],
        "space.right.temperature": temperature + 1}).run().boundaries()
    return 0.1 * ends["left"]["force_y"], 0.1 * ends["left"]["energy_flow"] / 2


class Twins:
    """One flow in SI units, and in units of its length, pressure and temperature."""

    def __init__(self, gas="argon", length=2e-3, pressure=20, temperature=300):
        mass, viscosity, self.omega = GASES[gas]
        self.gas, self.units = gas, (length, pressure, temperature)
        self.speed = sqrt(BOLTZMANN * temperature / mass)
        self.density = pressure / self.speed**2
        self.knudsen = (3.2 * viscosity * (temperature / 273)**self.omega
                        / (self.density * sqrt(2 * pi) * self.speed * length))

    def solve(self, is_si, is_planar, keys):
        length, pressure, temperature, speed = (*self.units, self.speed) if is_si else (1,) * 4
        is_steady = keys.get("method.solver") == "steady"
        case = {"gas": {"name": self.gas, "viscosity_law": "power"}} if is_si else {
            "model": {"knudsen": self.knudsen, "kernel": "vhs", "omega": self.omega}}
        pulse = "1" if is_steady else f"(1 + sin(9 * t * {speed / length}))"
        case |= {
            "space": {"domain": [0, length], "cells": 6, "stretch": 1.5},
            "space.left": {"type": "wall", "temperature": 1.1 * temperature,
                           "velocity": [0, f"{0.2 * speed} * {pulse}"]},
            "space.right": {"type": "wall", "temperature": temperature, "accommodation": 0.8},
            "initial": [{"pressure": f"{pressure} * (1 + 0.2 * sin(5 * x / {length}))",
                         "temperature": temperature}],
            "velocity": {"dimensions": 3, "points": 16, "limit": 7 * speed},
            "model.directions": 16, "model.force": [0, 0.1 * speed**2 / length],
            "time.end": 0.15 * length / speed, "method.fidelity": "high"}
        if is_planar and is_steady:
            # Without the corners of the next case, which keep the limiters switching.
            case |= {"space.y": {"domain": [0, 2 * length], "cells": 6},
                     "space.left.temperature": f"{temperature} * (1.1 + 0.05 * sin(pi*y/{length}))"}
        elif is_planar:
            case |= {
                "space.y": {"domain": [0, length], "cells": 6},
                "space.bottom": {"type": "pressure", "pressure": 1.05 * pressure,
                                 "temperature": temperature},
                "space.top": {"type": "inflow", "pressure": pressure,
                              "temperature": f"{temperature} * (1.1 - 0.1 * x / {length})"}}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", bifikin.ResultWarning)
            return bifikin.Simulation(case, keys).run()

    def difference(self, is_planar, keys):
        """The largest in f, the profile and the fluxes, in the units of the twin."""
        si, twin = (self.solve(is_si, is_planar, keys) for is_si in (True, False))
        length, pressure, temperature = self.units
        units = {"x": length, "y": length, "width": length, "area": length**2,
                 "density": self.density, "velocity": self.speed, "temperature": temperature,
                 "stress": pressure, "heat": pressure * self.speed, "force": pressure,
                 "mass": pressure / self.speed, "energy": pressure * self.speed}
        gaps = [si.distribution() * self.speed**3 / self.density - twin.distribution(),
                si.profile()["pressure"] / pressure
                - twin.profile()["density"] * twin.profile()["temperature"]]
        gaps += [si.profile()[name] / units[name.split("_")[0]] - values
                 for name, values in twin.profile().items()]
        gaps += [si.boundaries()[end][name] / units[name.split("_")[0]] / length**is_planar - value
                 for end, fluxes in twin.boundaries().items() for name, value in fluxes.items()]
        return max(np.abs(gap).max() for gap in gaps)


class Agreement(CommandCase):
    def test_twins_agree_in_both_dimensions_with_both_solvers(self):
        for is_planar in (False, True):
            for keys in ({}, {"method.solver": "steady", "method.residual": 2e-11}):
                with self.subTest(is_planar=is_planar, keys=keys):
                    self.assertLess(Twins().difference(is_planar, keys), 1e-10)

    def test_no_method_has_a_hidden_scale(self):
        draw = random.Random(13)
        for gas, keys in zip(GASES, ({"method.fidelity": "adaptive"}, {"method.fidelity": "low"},
                                     {"method.fidelity": "bi"}, {"model.collision": "shakhov"},
                                     {"model.collision": "es-bgk"})):
            length = 10**draw.uniform(-7, 2)
            twins = Twins(gas, length, 10**draw.uniform(-2, 0) / length, draw.uniform(100, 3000))
            with self.subTest(gas=gas, units=twins.units):
                # The threshold of `bi` refers to a mean gas, which is not quite the twin's unit.
                bound = 1e-3 if "bi" in keys.values() else 1e-9
                self.assertLess(twins.difference(False, keys), bound)

    def test_time_steady_ends_both_twins_together(self):
        twins = Twins()
        rate = twins.speed / twins.units[0]
        keys = {"model.collision": "shakhov", "space.left.velocity": [0, 0]}
        runs = [twins.solve(is_si, False, keys | {"time.end": 50 / unit, "time.steady": unit / 100})
                for is_si, unit in ((True, rate), (False, 1))]
        steps = [run.history()["step"][-1] for run in runs]
        self.assertAlmostEqual(steps[0] / steps[1], 1, delta=0.03)

    def test_each_gas_has_its_measured_viscosity_and_conductivity(self):
        for gas, by_temperature in MEASURED.items():
            for temperature, (viscosity, conductivity) in by_temperature.items():
                found = transport_of({"gas.name": gas}, temperature)
                with self.subTest(gas=gas, temperature=temperature):
                    assert_allclose(found[0], viscosity * 1e-6, rtol=0.01)
                    assert_allclose(found[1], conductivity * 1e-3, rtol=0.02)

    def test_every_operator_has_that_viscosity_in_a_march_too(self):
        # A wave of shear decays as exp(-μk²t/ρ), here by about a tenth. The power law is 9% off.
        density, wave_number, time = 1.5e4 * 66.3e-27 / (BOLTZMANN * 1000), 2 * pi / 1e-3, 4e-6
        for collision in ("spectral", "shakhov", "es-bgk"):
            run = bifikin.Simulation({
                "gas.name": "argon", "model.collision": collision, "time.end": time,
                "space": {"domain": [0, 1e-3], "cells": 24}, "initial": [
                    {"pressure": 1.5e4, "temperature": 1000,
                     "velocity": [0, f"sin({wave_number} * x)"]}]})
            start = run.profile()["velocity_y"].max()
            decay = np.log(start / run.run().profile()["velocity_y"].max())
            with self.subTest(collision):
                assert_allclose(decay * density / (wave_number**2 * time), 55.68e-6, rtol=0.02)

    def resume(self, sample, end):
        """Goes on with a sample in the folder "stored", and returns the command for its case."""
        shutil.copytree(SOURCE / "tests/study/samples/version-3" / sample, self.root / "stored")
        shutil.copy(self.root / "stored/case.toml", self.root / "stored.toml")
        run = f"run stored.toml --set time.end={end}"
        self.bifikin(f"{run} --out stored --resume", says="Resuming")
        return run

    def test_a_stored_run_that_names_no_law_resumes_with_the_power(self):
        run = self.resume("argon", 2e-6)
        self.bifikin(f"{run} --out power --set gas.viscosity_law=power")
        self.bifikin(f"{run} --out measured")
        stored, power, measured = (self.summary(name)["boundaries"]["left"]["energy_flow"]
                                   for name in ("stored", "power", "measured"))
        self.assertAlmostEqual(stored / power, 1, places=9)
        self.assertGreater(abs(stored / measured - 1), 0.005)
        self.assertIn('viscosity_law = "power"', self.text("stored/case.toml"))

    def test_a_stored_run_of_molecules_resumes_with_their_rotation(self):
        run = self.resume("nitrogen", 4e-7)
        self.bifikin(f"{run} --out anew")
        stored, anew = (bifikin.open(self.root / name).profile()["rotational_temperature"]
                        for name in ("stored", "anew"))
        assert_allclose(stored, anew, rtol=1e-9)

    def test_all_ways_to_give_a_gas_agree(self):
        self.write("rho.csv", "# a gap of 2 mm\nx [m],density [kg/m³],T (K)\n0,3.2014e-4,300\n")
        self.write("p.csv", "x,p,temperature\nm,Pa,K\n0,20,300\n2e-3,20,300\n")
        bifikin.Simulation(PLATES).write(self.root / "saved")
        constants = dict(zip(("mass", "viscosity", "omega"), GASES["argon"]), temperature=273)
        for keys in ({"gas": constants}, {"gas.name": " Ar"},
                     {"initial.0": {"density": 3.2014e-4, "temperature": 300}},
                     {"initial.0": {"f": "3.2014e-4 * exp(-(vx^2 + vy^2 + vz^2) / 124946)"
                                         " / (pi * 124946)^1.5"}},
                     {"initial.0": {"state": self.root / "saved/state.h5"}},
                     *({"initial.0": {"table": self.root / name}}
                       for name in ("rho.csv", "p.csv", "saved/profile.csv"))):
            with self.subTest(keys):
                run = bifikin.Simulation(PLATES, {"gas.viscosity_law": "power"} | keys)
                assert_allclose(run.profile()["pressure"], 20, rtol=1e-4)
                assert_allclose(run.profile()["temperature"], 300, rtol=1e-4)
                assert_allclose(run.scales["knudsen"], Twins().knudsen, rtol=1e-4)
                assert_allclose(run.scales["delta"], 1.6 / sqrt(pi) / Twins().knudsen, rtol=1e-4)


class BadInput(CommandCase):
    def test_refusals_name_their_cause(self):
        self.write("mm.csv", "x [mm],pressure,temperature\n0,20,300\n2,20,300\n")
        self.write("C.csv", "x,pressure,temperature\nm,Pa,C\n0,20,290\n")
        self.bifikin("run couette --set time.end=0.01 --out plain")
        self.bifikin("run argon_plates --set gas.name=neon --out neon")
        constants = "mass=46.5e-27,viscosity=1.8e-5,temperature=300,omega=0.74"
        for setting, cause in (
                ("gas.name=argn", "helium, neon, argon, krypton, xenon"),
                ("gas.name=CO2", "vibrates even at room temperature"),
                ("gas.name=water", "rotation = 3"), ("gas={}", "gas.name: is missing"),
                ("gas.rotation=2", "gas.name sets"),
                (f"gas={{{constants},rotation=1}}", "gas.rotation"),
                (f"gas={{{constants},conductivity=0.02}}", "needs gas.rotation"),
                (f"gas={{{constants},rotation=2,conductivity=26}}", "must be from 0.0"),
                (f"gas={{{constants},rotation=3,bulk_viscosity=1e-6}}", "at least 6e-06 Pa s"),
                ("initial.0.rotational_temperature=300", "does not rotate"),
                ("gas={mass=1e-26}", "gas.viscosity: is missing"),
                ("gas.temperature=300", "gas.name sets"),
                ("gas={mass=1e-26,viscosity=1e-5,temperature=300,omega=1,viscosity_law='measured'}",
                 "is a power for a gas"),
                ("model.knudsen=1", "model.knudsen: follows from [gas]"),
                ("model.kernel=maxwell", "model.kernel: follows from [gas]"),
                ("model.collision=bgk", "shakhov"), ("velocity.dimensions=2", "must be 3"),
                ("model.equation=semiconductor", "semiconductor"),
                ("initial.0.density=1", "only one of them"),
                ("space.left={type='inflow',pressure=1,density=1}", "only one of them"),
                ("initial.0.pressure=-1", "pressure: must not be negative"),
                ("space.left=wall", "space.left.temperature: is missing"),
                ("initial.0={temperature=300}", "pressure: is missing"),
                ("initial=[]", "initial: is missing"),
                (f"initial.0={{table='{self.root}/mm.csv'}}", 'the unit "mm"'),
                (f"initial.0={{table='{self.root}/C.csv'}}", 'the unit "C"'),
                ("space.left.temperature=1", "kelvin"), ("velocity.limit=7", "m/s"),
                (f"initial.0={{state='{self.root}/plain/state.h5'}}", "is dimensionless"),
                (f"initial.0={{state='{self.root}/neon/state.h5'}}", "another mass")):
            self.bifikin(f'check argon_plates --set "{setting}"', 2, cause)
        self.bifikin("check argon_plates --set gas.name=air --set method.fidelity=bi "
                     "--set method.solver=transient --set time.end=1e-6 --set space.cells=4",
                     2, "this one rotates")
        self.bifikin("compare neon plain", 2, "cannot compare")

    def test_a_gas_that_is_too_hot_or_would_condense_brings_a_warning(self):
        def at(temperature, pressure):
            return {"space.left.temperature": temperature, "space.right.temperature": temperature,
                    "initial.0": {"pressure": pressure, "temperature": temperature}}
        for keys, reason in ((at(2500, 20), "known only from 70 to 2000 K"),
                             (at(49, 3e3), "argon would condense"),
                             (at(77, 2e5) | {"gas.name": "N2"}, "nitrogen would condense"),
                             (at(700, 20) | {"gas.name": "air"}, "those of air vibrate[.]"),
                             (at(2500, 1e-3) | {"gas.name": "O2"}, "they dissociate"),
                             ({"gas.name": "air", "space.left.temperature": 900}, "reach 900 K"),
                             ({"space.left.temperature": 2500}, "reaches 2500 K"),
                             (at(100, 20) | {"gas.name": "H2"}, "rotation of hydrogen freezes"),
                             ({"gas.name": "xenon", "space.right.temperature": 77},
                              "xenon would condense where it has 20 Pa at 77 K")):
            with self.subTest(reason), self.assertWarnsRegex(bifikin.ResultWarning, reason):
                bifikin.Simulation(PLATES, keys)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            pump = {"space.left": {"type": "inflow", "pressure": 1e-3, "temperature": 300},
                    "space.right": {"type": "wall", "temperature": 20, "sticking": 1}}
            for keys in (at(75, 1e4), at(2500, 1e-3), pump,
                         at(78, 1e5) | {"gas.name": "nitrogen"}):
                bifikin.Simulation(PLATES, keys)

    def test_values_in_other_units_bring_a_warning(self):
        cold = {f"{place}.temperature": 1 for place in ("space.left", "space.right", "initial.0")}
        for keys, unit in ((cold, "kelvin"),
                           ({"initial.0": {"density": 1e20, "temperature": 300}}, r"kg/m\^3"),
                           ({"initial.0.pressure": 1e-9}, "metres"),
                           ({"method.solver": "transient", "space.cells": 20, "time.end": 10},
                            "seconds"),
                           ({"gas": {"mass": 39.9e-3, "viscosity": 2e-5, "temperature": 273,
                                     "omega": 0.8}}, "one molecule in kg")):
            with self.subTest(unit), self.assertWarnsRegex(bifikin.ResultWarning, unit):
                bifikin.Simulation(PLATES, keys)


class Command(CommandCase):
    def test_check_and_run_print_the_rarefaction_and_a_case_that_reads_back(self):
        checked = self.bifikin("check argon_plates").stdout
        self.write("again.toml", checked)
        self.assertEqual(self.bifikin("check again.toml").stdout, checked)
        run = self.bifikin("run again.toml --out out", says="Kn = lambda / L = 0.1813")
        self.assertIn("delta = p L / (mu sqrt(2 R T)) = 4.98", checked)
        self.assertIn("W/m^2", run.stdout)
        self.bifikin("run again.toml --out out --resume", says="Resuming")

    def test_a_sweep_over_pressure_gives_a_flow_rate_curve(self):
        self.bifikin("sweep argon_channel --vary space.left.pressure=110,120 --set space.cells=8 "
                     "--set space.y.cells=4 --set model.collision=shakhov --out curve")
        first, second = self.rows("curve/sweep.csv")
        # A slow flow is in proportion to the difference of the pressures.
        self.assertAlmostEqual(float(second["right_mass_flow"]) / float(first["right_mass_flow"]),
                               2, delta=0.06)
        self.assertAlmostEqual(float(first["knudsen"]) / float(second["knudsen"]), 120 / 110)
        for folder in ("curve", f"curve/{first['folder']}"):
            self.bifikin(f"plot {folder}")

    def test_each_flux_gets_an_error_bar_in_its_own_unit(self):
        self.bifikin("converge argon_plates --refine space --levels 3 --set space.cells=6 --out c")
        fluxes = {row["flux"]: row for row in self.rows("c/fluxes.csv")}
        for name in ("right_energy_flow", "right_force_x"):
            flux = fluxes[name]
            self.assertLess(float(flux["error"]), 2e-3 * float(flux["extrapolated"]))
        orders = {row["field"]: row["order"] for row in self.rows("c/convergence.csv")}
        self.assertGreater(float(orders["f"]), 1)
        self.assertEqual(orders["velocity_y"], "")
