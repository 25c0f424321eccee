"""What xarray, h5py and VTK find in the files."""

import itertools

import h5py
import numpy as np
import xarray
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import bifikin
from command_case import ENVIRONMENT, CommandCase
from test_components import LID
from test_plane import BLOCK

ENGINES = ("netcdf4", "h5netcdf")
SI = {"x": "m", "y": "m", "area": "m2", "width": "m", "density": "kg m-3", "velocity": "m s-1",
      "temperature": "K", "pressure": "Pa", "stress": "Pa", "heat": "W m-2"}


class OtherReaders(CommandCase):
    def setUp(self) -> None:
        super().setUp()
        self.write("lid.toml", LID)
        self.write("block.toml", BLOCK)

    def test_xarray_opens_every_kind_of_state(self) -> None:
        for (case, axes), keeps_f in itertools.product((
                ("wave.toml --set method.fidelity=bi", ("x", "v_x", "v_y")),
                ("argon_plates --set space.cells=4 --set space.stretch=1.5 "
                 "--set model.collision=shakhov", ("x", "v_x", "v_y", "v_z")),
                ("smooth_semiconductor --set space.cells=8", ("x", "v")),
                ("block.toml --set time.end=0.01", ("cell", "v_x", "v_y")),
                ("lid.toml --set time.end=1e-7", ("cell", "v_x", "v_y", "v_z"))),
                ("true", "false")):
            self.bifikin(f"run {case} --set output.distribution={keeps_f} --out out --force")
            for engine in ENGINES:
                with self.subTest(case=case, keeps_f=keeps_f, engine=engine), xarray.open_dataset(
                        self.root / "out/state.h5", engine=engine) as state:
                    self.check_state(state.load(), axes)
                    self.assertEqual("f" in state, keeps_f == "true")

    def check_state(self, state: xarray.Dataset, axes: tuple[str, ...]) -> None:
        run = bifikin.open(self.root / "out")
        units = [SI[name.split("_")[0]] if run.scales else "1" for name in run.profile()]
        for (name, values), unit in zip(run.profile().items(), units):
            assert_array_equal(state[name], values)
            self.assertEqual((state[name].dims, state[name].units), (axes[:1], unit))
        self.assertEqual(state.profile_units.split(","), units)
        self.assertEqual([name for name in state.variables if "units" not in state[name].attrs],
                         ["profile"])
        self.assertEqual(float(state.density.coords["time"]), run.summary["time"])
        self.assertEqual(state["time"].units, "s" if run.scales else "1")
        if "f" in state:
            self.assertEqual(state.f.dims, axes)
            self.assertLessEqual({"x", *axes, *run.profile().keys() & {"y"}}, set(state.f.coords))
            self.assertEqual((state.f.units, state[axes[1]].units),
                             ("kg s3 m-6", "m s-1") if run.scales else ("1", "1"))
        if "v_y" in state:
            assert_allclose((state.f * state.v_y).sum(axes[1:]) / state.f.sum(axes[1:]),
                            state.velocity_y, atol=1e-10)

    def test_the_bytes_of_a_state_owe_nothing_to_stale_memory(self) -> None:
        for folder in ("1", "77"):
            self.bifikin(f"run lid.toml --set time.end=1e-7 --out {folder}",
                         env={**ENVIRONMENT, "MALLOC_PERTURB_": folder})
        self.assert_same_results("1", "77")

    def test_the_history_in_a_checkpoint_has_units(self) -> None:
        self.bifikin("run lid.toml --set time.end=1e-7 --out out")
        with h5py.File(self.root / "out/checkpoint.h5") as file:
            units = dict(zip(*(file.attrs[f"history_{what}"].decode().split(",")
                               for what in ("columns", "units")), strict=True))
        self.assertEqual([units[name] for name in ("step", "time", "mass", "momentum_x", "energy")],
                         ["1", "s", "kg m-1", "kg s-1", "J m-1"])

    def test_vtk_finds_the_time_and_the_units(self) -> None:
        for case, axis, expected in (
                ("lid.toml", "time", ["s", "m", "kg m-3", "m s-1", "Pa", "W m-2"]),
                ("block.toml --set method.solver=steady", "step", ["1"] * 6)):
            self.bifikin(f"run {case} --set output.every=2 --out out --force")
            times = [float(row[axis]) for row in self.rows("out/history.csv")]
            for file, time in (("profiles/step-00000002.vtu", times[2]), ("fields.vtu", times[-1])):
                reader = vtkXMLUnstructuredGridReader()
                reader.SetFileName(str(self.root / "out" / file))
                reader.Update()
                self.assertEqual(reader.GetOutputInformation(0).Get(
                    vtkStreamingDemandDrivenPipeline.TIME_STEPS()), (time,))
                grid = reader.GetOutput()
                arrays = [grid.GetFieldData().GetArray("TimeValue"), grid.GetPoints().GetData(),
                          *map(grid.GetCellData().GetArray,
                               ("density", "velocity", "stress_xy", "heat_flux"))]
                self.assertEqual([array.GetInformation().Get(vtkDataArray.UNITS_LABEL())
                                  for array in arrays], expected)

    def test_the_module_reads_a_file_that_h5py_holds(self) -> None:
        self.bifikin("run wave.toml --out out")
        for mode, locking in (("r", None), ("r", False), ("r", True), ("r", "best-effort"),
                              ("r+", None)):
            with self.subTest(mode=mode, locking=locking), h5py.File(
                    self.root / "out/state.h5", mode, locking=locking) as file:
                assert_array_equal(bifikin.open(self.root / "out").distribution(),
                                   np.array(file["f"]))
