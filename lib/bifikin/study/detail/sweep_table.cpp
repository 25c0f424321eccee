#include "bifikin/study/detail/sweep_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <utility>

#include "bifikin/files/detail/csv_writer.hpp"
#include "bifikin/io/detail/flux_tables.hpp"
#include "bifikin/io/detail/run_folder.hpp"
#include "bifikin/study/detail/study_folder.hpp"

namespace bifikin::detail {
namespace {

namespace fs = std::filesystem;

fs::path failure_file(const fs::path& folder, const SweepRun& run) {
  return folder / (run.name + ".failure");
}

Outcome outcome_of(const fs::path& folder, const SweepRun& run) {
  if (!run.setup) {
    return {"refused", run.refusal};
  }
  const std::optional<Summary> summary = summary_of(folder / run.name, *run.setup);
  if (summary && summary->status == RunStatus::finished) {
    return {"finished", fmt::format("{}", fmt::join(summary->warnings, "; ")), summary};
  }
  if (std::optional<Outcome> failure = recorded_failure(folder, run)) {
    return *failure;
  }
  return summary ? Outcome{name_of(summary->status), summary->message, summary}
                 : Outcome{"pending"};
}

std::array<std::pair<const char*, double>, 13> results_of(const Summary& summary) {
  return {{{"steps", static_cast<double>(summary.steps)},
           {"time", summary.time},
           {"seconds", summary.timing.seconds},
           {"mean_points", summary.mean_points},
           {"max_points", static_cast<double>(summary.max_points)},
           {"mean_cells", summary.mean_cells},
           {"collision_share", summary.collision_share},
           {"error_estimate", summary.error_estimate},
           {"mass", summary.totals.mass},
           {"momentum_x", summary.totals.momentum_x},
           {"energy", summary.totals.energy},
           {"nonequilibrium", summary.totals.nonequilibrium},
           {"min_f", summary.totals.min_f}}};
}

/// The fluxes into the ends, the residual and the like, as far as the run has them.
std::vector<std::pair<std::string, double>> further_results_of(const Summary& summary) {
  std::vector<std::pair<std::string, double>> results =
      named_fluxes(summary.boundaries, summary.has_force_z);
  if (summary.residual) {
    results.emplace_back("residual", *summary.residual);
  }
  if (summary.momentum_y) {
    results.emplace_back("momentum_y", *summary.momentum_y);
  }
  results.insert(results.end(), summary.si_units.begin(), summary.si_units.end());
  for (const auto& [name, value] :
       {std::pair{"momentum_z", summary.momentum_z}, {"conductance", summary.conductance}}) {
    if (value) {
      results.emplace_back(name, *value);
    }
  }
  for (std::size_t n = 0; n < summary.bodies.size(); ++n) {
    for (const auto& [name, value] : named_loads(summary.bodies, n, summary.bars)) {
      results.emplace_back(summary.bodies[n].name + '_' + name, value);
    }
  }
  std::ranges::copy(named_temperatures(summary.boundaries), std::back_inserter(results));
  if (summary.bars) {
    for (const auto& errors : {named_fluxes(summary.bars->boundaries, summary.has_force_z),
                               named_temperatures(summary.bars->boundaries)}) {
      for (const auto& [name, error] : errors) {
        results.emplace_back(name + error_suffix, error);
      }
    }
  }
  std::ranges::copy(named_errors(summary), std::back_inserter(results));
  return results;
}

/// The names of those that any run has.
std::vector<std::string> further_columns(const std::vector<Outcome>& outcomes) {
  std::vector<std::string> names;
  for (const Outcome& outcome : outcomes) {
    for (const auto& result : further_results_of(outcome.summary.value_or(Summary{}))) {
      if (std::ranges::count(names, result.first) == 0) {
        names.push_back(result.first);
      }
    }
  }
  std::stable_partition(names.begin(), names.end(),
                        [](const std::string& name) { return !goes_last(name); });
  // These came later still.
  std::stable_partition(names.begin(), names.end(), [](const std::string& name) {
    return name != "conductance" && !name.ends_with("_coefficient") &&
           !name.ends_with("_reference_area");
  });
  std::stable_partition(names.begin(), names.end(),
                        [](const std::string& name) { return !name.ends_with(error_suffix); });
  return names;
}

std::vector<std::string> header_of(const SweepPlan& plan, const std::vector<std::string>& further) {
  std::vector<std::string> header = plan.index.keys;
  header.emplace_back("status");
  if (plan.with_distance) {
    header.emplace_back("distance");
  }
  for (const auto& result : results_of({})) {
    header.emplace_back(result.first);
  }
  header.insert(header.end(), {"folder", "message"});
  header.insert(header.end(), further.begin(), further.end());
  return header;
}

/// The relative ℓ¹ distance of f from `high`. Where there is none, `message` may say why.
std::string distance_cell(const fs::path& folder, const SweepPlan& plan,
                          const std::vector<Outcome>& outcomes, std::size_t i,
                          std::string& message) {
  const std::optional<std::size_t> reference = plan.runs[i].reference;
  if (!reference || outcomes[i].status != "finished") {
    return {};
  }
  std::string obstacle = "the run by high is " + outcomes[*reference].status;
  if (outcomes[*reference].status == "finished") {
    try {
      const StoredState own = read_whole_state(folder / plan.runs[i].name / state_file);
      const StoredState high = read_whole_state(folder / plan.runs[*reference].name / state_file);
      return number_text(weighted_distance(high.mesh, own.f, high.f));
    } catch (const InputError& error) {
      obstacle = error.what();
    }
  }
  message += (message.empty() ? "no distance: " : "; no distance: ") + obstacle;
  return {};
}

}  // namespace

void record_failure(const fs::path& folder, const SweepRun& run, const Outcome& failure) {
  write_file(failure_file(folder, run), failure.status + '\n' + failure.message);
}

void forget_failure(const fs::path& folder, const SweepRun& run) {
  fs::remove(failure_file(folder, run));
}

std::optional<Outcome> recorded_failure(const fs::path& folder, const SweepRun& run) {
  const std::optional<std::string> text = contents_of(failure_file(folder, run));
  if (!text) {
    return std::nullopt;
  }
  const std::size_t line_end = text->find('\n');
  return Outcome{text->substr(0, line_end), text->substr(line_end + 1)};
}

std::vector<Outcome> write_sweep_table(const fs::path& folder, const SweepPlan& plan) {
  // Reading under the lock makes the last table written the fullest.
  const FolderLock lock(folder, FolderLock::IfBusy::wait);
  std::vector<Outcome> outcomes;
  outcomes.reserve(plan.runs.size());
  for (const SweepRun& run : plan.runs) {
    outcomes.push_back(outcome_of(folder, run));
  }
  const std::vector<std::string> further = further_columns(outcomes);
  TextRows rows{header_of(plan, further)};
  for (std::size_t i = 0; i < plan.index.runs.size(); ++i) {
    const Outcome& outcome = outcomes[i];
    std::string message = outcome.message;
    std::vector<std::string>& row = rows.emplace_back(plan.runs[i].values);
    row.push_back(outcome.status);
    if (plan.with_distance) {
      row.push_back(distance_cell(folder, plan, outcomes, i, message));
    }
    for (const auto& result : results_of(outcome.summary.value_or(Summary{}))) {
      row.push_back(outcome.summary ? number_text(result.second) : "");
    }
    row.insert(row.end(), {plan.runs[i].name, message});
    const auto results = further_results_of(outcome.summary.value_or(Summary{}));
    for (const std::string& name : further) {
      const auto found = std::ranges::find(results, name, &std::pair<std::string, double>::first);
      row.push_back(found == results.end() ? "" : number_text(found->second));
    }
  }
  write_csv(table_path(folder, plan.index), rows);
  return outcomes;
}

}  // namespace bifikin::detail
