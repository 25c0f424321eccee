// The compiled part of the Python module. bifikin/_core.pyi declares it, and the Python files
// beside that give it its interface.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include <chrono>
#include <system_error>

#include "bifikin/files/detail/state_file.hpp"
#include "bifikin/grid/detail/folding.hpp"
#include "bifikin/io/detail/build_info.hpp"
#include "bifikin/io/detail/case_copy.hpp"
#include "bifikin/io/detail/flux_tables.hpp"
#include "bifikin/io/detail/history.hpp"
#include "bifikin/solver/detail/solver.hpp"
#include "bifikin/study/detail/saving.hpp"
#include "bifikin/study/run.hpp"
#include "bifikin/text/detail/table_reader.hpp"

namespace bifikin {
namespace {

namespace fs = std::filesystem;
namespace py = pybind11;
using Array = py::array_t<double>;
using Clock = std::chrono::steady_clock;

template <class Work>
auto without_gil(const Work& work) {
  const py::gil_scoped_release released;
  return work();
}

/// A copy, with one row for each cell.
Array array_of(const Matrix& values) {
  Array array({values.rows(), values.columns()});
  for (std::size_t i = 0; i < values.rows(); ++i) {
    std::ranges::copy(values.row(i), array.mutable_data() + i * values.columns());
  }
  return array;
}

py::tuple names_and_values(const Table& table) {
  return py::make_tuple(table.names, array_of(table.values));
}

/// Lets Python handle its signals now and then, from a thread that has released the GIL.
class SignalWatch {
 public:
  /// False once a handler has raised an exception, as that of Ctrl-C does.
  bool may_proceed() {
    constexpr std::chrono::milliseconds interval{50};
    if (Clock::now() - last_look_ > interval) {
      const py::gil_scoped_acquire held;
      is_raised_ = PyErr_CheckSignals() != 0;
      last_look_ = Clock::now();
    }
    return !is_raised_;
  }

  void rethrow() const {
    if (is_raised_) {
      throw py::error_already_set();
    }
  }

 private:
  Clock::time_point last_look_ = Clock::now();
  bool is_raised_ = false;
};

/// A simulation that remembers its steps. Only one thread at a time may use it.
class Core {
 public:
  /// Without a file, the overrides are the whole case.
  Core(const std::optional<fs::path>& file, const std::vector<std::string>& overrides)
      : simulation_(file ? load_case(*file, overrides)
                         : parse_case("title = ''", "<dict>", overrides)),
        records_{simulation_.record()},
        inputs_(digest_of_inputs()) {}

  [[nodiscard]] const Simulation& simulation() const { return simulation_; }

  void step() {
    stepping([&] { simulation_.step(); });
  }

  void run() {
    SignalWatch signals;
    stepping([&] {
      while (!simulation_.finished() && signals.may_proceed()) {
        simulation_.step();
        remember();
      }
    });
    signals.rethrow();
  }

  void run_to(const fs::path& folder, bool replaces, bool resumes) {
    if (simulation_.record().step > 0) {
      throw InputError(
          "this simulation has taken steps. Call run() and then write(), or make a new Simulation "
          "to resume a folder");
    }
    require_same_inputs();
    SignalWatch signals;
    const auto proceed = [&](const Simulation& /*running*/) {
      remember();
      return signals.may_proceed();
    };
    const IfExists if_exists = resumes    ? IfExists::resume
                               : replaces ? IfExists::replace
                                          : IfExists::refuse;
    stepping([&] { run_to_folder(simulation_, folder, {if_exists, proceed}); });
    signals.rethrow();
  }

  void write(const fs::path& folder, bool replaces) {
    require_same_inputs();
    if (records_.front().step > 0) {
      throw InputError(
          "this run was resumed, so only the folder that it came from has its whole history; copy "
          "that");
    }
    detail::save_to_folder(simulation_, records_, breakdown_, folder, replaces);
  }

  [[nodiscard]] Table history(bool only_last) const {
    detail::History history(simulation_.setup().method.solver == SolverKind::steady);
    for (const StepRecord& record : std::span(records_).last(only_last ? 1 : records_.size())) {
      history.append(record);
    }
    return history.table();
  }

  /// Expanded row by row, so that later steps need not keep a whole cube up to date.
  [[nodiscard]] Array distribution() const {
    const detail::Problem& problem = simulation_.solver().problem();
    const Matrix& f = problem.model->distribution();
    const std::size_t cube = problem.cube.size();
    Array array({f.rows(), cube});
    for (std::size_t i = 0; i < f.rows(); ++i) {
      detail::expand(problem.phase.velocity, f.row(i), {array.mutable_data() + i * cube, cube});
    }
    return array;
  }

 private:
  [[nodiscard]] std::string digest_of_inputs() const {
    return detail::CaseCopy(simulation_.setup()).tables_digest();
  }

  void require_same_inputs() const {
    if (digest_of_inputs() != inputs_) {
      throw InputError(
          "an initial table or state has changed since this simulation read it, so the folder "
          "would hold another case than its results; put that file back");
    }
  }

  void remember() {
    const std::size_t step = simulation_.record().step;
    if (step > records_.back().step + 1) {
      records_.clear();  // It was resumed.
    }
    if (records_.empty() || step != records_.back().step) {
      records_.push_back(simulation_.record());
    }
  }

  template <class Steps>
  void stepping(const Steps& steps) {
    breakdown_.clear();
    try {
      without_gil(steps);
    } catch (const Breakdown& fault) {
      breakdown_ = fault.what();
      throw;
    }
    remember();
  }

  Simulation simulation_;
  std::vector<StepRecord> records_;
  std::string inputs_;
  std::string breakdown_;
};

/// A message may quote a path that is not UTF-8.
void raise_as(const char* module, const char* name, const std::exception& fault) {
  const py::object text = py::bytes(fault.what()).attr("decode")("utf-8", "replace");
  PyErr_SetObject(py::module_::import(module).attr(name).ptr(), text.ptr());
}

void translate(std::exception_ptr fault) {
  try {
    std::rethrow_exception(std::move(fault));
  } catch (const InputError& error) {
    raise_as("bifikin.errors", "InputError", error);
  } catch (const Breakdown& error) {
    raise_as("bifikin.errors", "Breakdown", error);
  } catch (const std::system_error& error) {
    raise_as("builtins", "OSError", error);
  }
}

void define_simulation(py::module_& module) {
  using Released = py::call_guard<py::gil_scoped_release>;
  py::class_<Core>(module, "Core")
      .def(py::init(
          [](const std::optional<fs::path>& file, const std::vector<std::string>& overrides) {
            return without_gil([&] { return std::make_unique<Core>(file, overrides); });
          }))
      .def("step", &Core::step)
      .def("run", &Core::run)
      .def("run_to", &Core::run_to)
      .def("write", &Core::write, Released())
      .def("distribution", &Core::distribution)
      .def("history", [](const Core& core,
                         bool only_last) { return names_and_values(core.history(only_last)); })
      .def("profile",
           [](const Core& core) { return names_and_values(core.simulation().profile()); })
      .def("boundaries",
           [](const Core& core) {
             return detail::boundary_table(core.simulation().boundaries(),
                                           detail::has_force_z(core.simulation().velocity()));
           })
      .def("surface",
           [](const Core& core) {
             return detail::surface_table(core.simulation().surface(),
                                          detail::has_force_z(core.simulation().velocity()));
           })
      .def("velocities",
           [](const Core& core) {
             const auto axis = core.simulation().velocity().axis();
             return std::vector(axis.begin(), axis.end());
           })
      .def("scales",
           [](const Core& core) {
             const detail::Problem& problem = core.simulation().solver().problem();
             return problem.rarefaction ? detail::named_scales(problem.setup, *problem.rarefaction)
                                        : std::vector<std::pair<std::string, double>>{};
           })
      .def("case", [](const Core& core) { return to_toml(core.simulation().setup()); })
      .def("finished", [](const Core& core) { return core.simulation().finished(); })
      .def("warnings", [](const Core& core) { return core.simulation().warnings(); });
}

void define_readers(py::module_& module) {
  module.def("is_summary",
             [](const fs::path& file) { return detail::read_summary(file).has_value(); });
  module.def("read_table", [](const fs::path& file, const std::string& known_column) {
    return names_and_values(detail::read_table(file, known_column));
  });
  module.def("read_velocities", [](const fs::path& file) {
    return array_of(without_gil([&] { return detail::read_state(file).v; }));
  });
  module.def("read_distribution", [](const fs::path& file) {
    const detail::StoredState state = without_gil([&] { return detail::read_whole_state(file); });
    return py::make_tuple(array_of(state.v), array_of(state.f));
  });
}

}  // namespace
}  // namespace bifikin

PYBIND11_MODULE(_core, module) {
  pybind11::register_local_exception_translator(bifikin::translate);
  module.attr("version") = std::string(bifikin::detail::version());
  bifikin::define_simulation(module);
  bifikin::define_readers(module);
}
