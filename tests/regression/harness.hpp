#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "bifikin/io/case.hpp"
#include "bifikin/study/simulation.hpp"

// Compares the shipped experiments with the stored results in reference_data/.
namespace bifikin::testing {

/// The largest absolute difference allowed in each field.
using Tolerances = std::map<std::string, double>;

/// An entry of reference_data/runs.toml.
struct ReferenceRun {
  std::string name;
  Case setup;
  Tolerances tolerances;
};

std::filesystem::path reference_folder();

/// The entries of runs.toml. Throws if there is none, or one is incomplete.
std::vector<ReferenceRun> reference_runs();

/// Solves to the end. Returns the profile and a thinned history, by the names of their files.
std::map<std::string, Table> results_of(const std::string& name, Simulation simulation);

struct FieldChange {
  std::string field;
  /// Result less reference, in the row where they differ most.
  double change = 0;
  std::size_t row = 0;
  double tolerance = 0;

  /// False for NaN.
  [[nodiscard]] bool within_tolerance() const;
  [[nodiscard]] std::string describe() const;
};

struct Comparison {
  /// Why the result and the file cannot be compared field by field, if so.
  std::string fault;
  std::vector<FieldChange> changes;

  /// Empty if the result matches; otherwise one line for each thing that is wrong.
  [[nodiscard]] std::string failures() const;
};

Comparison compare(const Table& result, const std::filesystem::path& reference,
                   const Tolerances& tolerances);

}  // namespace bifikin::testing
