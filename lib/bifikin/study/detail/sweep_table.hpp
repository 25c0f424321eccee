#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "bifikin/io/detail/summary.hpp"
#include "bifikin/study/detail/sweep_plan.hpp"

namespace bifikin::detail {

/// What has become of one run of a sweep.
struct Outcome {
  /// A RunStatus by name, or "pending", "refused" (bad input) or "failed" (anything else).
  std::string status;
  std::string message{};
  std::optional<Summary> summary{};
};

/// Keeps a failure that the run's own folder cannot tell of, where every shard finds it.
void record_failure(const std::filesystem::path& folder, const SweepRun& run,
                    const Outcome& failure);
void forget_failure(const std::filesystem::path& folder, const SweepRun& run);
std::optional<Outcome> recorded_failure(const std::filesystem::path& folder, const SweepRun& run);

/// Writes sweep.csv from the run folders as they are now, whoever filled them. Returns the outcome
/// of each run of the plan.
std::vector<Outcome> write_sweep_table(const std::filesystem::path& folder, const SweepPlan& plan);

}  // namespace bifikin::detail
