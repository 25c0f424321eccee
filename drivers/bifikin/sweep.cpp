// bifikin sweep.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <omp.h>
#include <sys/wait.h>

#include <algorithm>
#include <cstring>
#include <map>

#include "bifikin/case/detail/case_defaults.hpp"
#include "bifikin/case/detail/case_values.hpp"
#include "bifikin/files/detail/folder_lock.hpp"
#include "bifikin/setup/detail/case_size.hpp"
#include "bifikin/setup/detail/problem.hpp"
#include "bifikin/setup/detail/sampled_case.hpp"
#include "bifikin/setup/detail/symmetry.hpp"
#include "bifikin/solver/detail/solver.hpp"
#include "bifikin/study/detail/study_folder.hpp"
#include "bifikin/study/detail/sweep_table.hpp"
#include "bifikin/support/detail/memory.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "process_pool.hpp"
#include "resources.hpp"
#include "stop_signal.hpp"

namespace bifikin::command {
namespace {

namespace fs = std::filesystem;
using detail::Outcome;
using detail::SweepRun;

/// A run that this process has to do.
struct Job {
  const SweepRun* run;
  const Case* setup;
};

void record(const fs::path& folder, const SweepRun& run, const Outcome& failure) {
  say(fmt::format("{}: {}: {}", run.name, failure.status, failure.message));
  try {
    detail::record_failure(folder, run, failure);
  } catch (const std::system_error& error) {
    say(error.what());
  }
}

/// The work of one child process.
void do_job(const Job& job, const fs::path& folder, IfExists if_exists, JobLink& link) {
  const std::string& name = job.run->name;
  const auto proceed = [&](const Simulation& running) {
    omp_set_num_threads(link.threads);
    link.progress = running.solver().progress();
    return !stop_requested();
  };
  const auto note = [&](const std::string& text) { say(name + ": " + text); };
  try {
    detail::forget_failure(folder, *job.run);
    Simulation simulation(*job.setup);
    run_to_folder(simulation, folder / name, {detail::policy_for_runs(if_exists), proceed, note});
    note(simulation.finished() ? "finished in " + duration_text(simulation.seconds()) : "stopped");
  } catch (const Breakdown& error) {
    note(error.what());
  } catch (const detail::FolderBusy&) {
    note("left to the process that is running it");
  } catch (const InputError& error) {
    record(folder, *job.run, {"refused", error.what()});
  } catch (const std::exception& error) {
    record(folder, *job.run, {"failed", error.what()});
  }
}

/// One run a thread, as far as memory allows.
std::size_t runs_at_a_time(const std::vector<Job>& jobs, std::size_t threads) {
  if (omp_get_proc_bind() != omp_proc_bind_false) {
    say("Note: OMP_PROC_BIND or OMP_PLACES would pin all runs to one core, so they take turns.");
    return 1;
  }
  double largest = 1;
  for (const Job& job : jobs) {
    try {
      const Case setup = detail::completed(*job.setup);
      largest = std::max(
          largest, detail::memory_needed(setup, detail::symmetry_of(detail::SampledCase(setup))));
    } catch (const InputError&) {
      continue;  // Its own process will refuse it, and record why.
    }
  }
  const double fitting = 0.8 * detail::memory_available() / largest;
  return static_cast<std::size_t>(std::clamp(fitting, 1.0, static_cast<double>(threads)));
}

void do_jobs(const std::vector<Job>& jobs, const Arguments& arguments, std::size_t threads) {
  const auto work = [&](std::size_t job, JobLink& link) {
    do_job(jobs[job], arguments.folder, arguments.if_exists, link);
    return success;
  };
  const auto ended = [&](std::size_t job, int status) {
    if (status != 0) {
      const std::string cause = WIFSIGNALED(status)
                                    ? fmt::format("a signal: {}", ::strsignal(WTERMSIG(status)))
                                    : fmt::format("exit status {}", WEXITSTATUS(status));
      record(arguments.folder, *jobs[job].run, {"failed", "the process ended with " + cause});
    }
  };
  catch_stop_signals();
  run_in_processes({jobs.size(), work, ended}, runs_at_a_time(jobs, threads), threads);
}

/// Runs that join a sweep of release 0.1.0 get its schemes, which were not today's defaults.
void keep_schemes_of_first_release(detail::SweepPlan& plan, const Arguments& arguments) {
  const auto earlier = detail::earlier_case_of_study(arguments.folder, arguments.if_exists);
  if (!earlier || !detail::is_from_first_release(*earlier)) {
    return;
  }
  for (SweepRun& run : plan.runs) {
    if (run.setup) {
      run.setup = detail::with_choices_of(*earlier, *run.setup);
    }
  }
}

/// The runs of this shard that are still to do.
std::vector<Job> open_jobs(const detail::SweepPlan& plan, const detail::Shard& shard,
                           const Arguments& arguments) {
  std::vector<Job> jobs;
  std::size_t skipped = 0;
  for (std::size_t i = 0; i < plan.runs.size(); ++i) {
    const SweepRun& run = plan.runs[i];
    if (!shard.owns(i)) {
      continue;
    }
    if (!run.setup) {
      say(fmt::format("{}: refused: {}", run.name, run.refusal));
    } else if (detail::needs_running(fs::path(arguments.folder) / run.name, *run.setup,
                                     arguments.if_exists)) {
      jobs.push_back({&run, &*run.setup});
    } else {
      ++skipped;
    }
  }
  say(fmt::format("Runs to do: {}; done before: {}", jobs.size(), skipped));
  return jobs;
}

/// Prints a count by status, and returns the exit status of this shard's first unfinished run.
int conclude(const std::vector<Outcome>& outcomes, const detail::Shard& shard,
             const fs::path& table) {
  std::map<std::string, std::size_t> counts;
  int status = success;
  for (std::size_t i = 0; i < outcomes.size(); ++i) {
    const std::string& word = outcomes[i].status;
    ++counts[word];
    if (status == success && shard.owns(i) && word != "finished") {
      status = word == "refused" ? bad_input : word == "breakdown" ? broke_down : failure;
    }
  }
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto& [word, count] : counts) {
    parts.push_back(fmt::format("{} {}", count, word));
  }
  say(fmt::format("Wrote {}: {}", table.string(), fmt::join(parts, ", ")));
  if (stop_requested()) {
    say("Stopped. To go on, run the same command without --force.");
  }
  return stop_requested() && status != success ? failure : status;
}

}  // namespace

int sweep(const Arguments& arguments) {
  // Only the child processes may start OpenMP's threads.
  const auto threads = static_cast<std::size_t>(omp_get_max_threads());
  omp_set_num_threads(1);

  const detail::Shard shard(arguments.shard);
  std::vector<detail::Variation> variations;
  variations.reserve(arguments.variations.size());
  for (const std::string& text : arguments.variations) {
    variations.push_back(detail::parse_variation(text));
  }
  detail::SweepPlan plan = detail::plan_sweep(find_case(arguments.case_file), arguments.overrides,
                                              variations, arguments.distance);
  keep_schemes_of_first_release(plan, arguments);
  const std::vector<Job> jobs = open_jobs(plan, shard, arguments);
  if (const auto note = detail::open_study(arguments.folder, plan.index, arguments.if_exists);
      !note.empty()) {
    say(note);
  }
  do_jobs(jobs, arguments, threads);
  return conclude(detail::write_sweep_table(arguments.folder, plan), shard,
                  detail::table_path(arguments.folder, plan.index));
}

}  // namespace bifikin::command
