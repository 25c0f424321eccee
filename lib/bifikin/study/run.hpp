#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "bifikin/study/simulation.hpp"

namespace bifikin {

/// What to do about results that a folder already holds.
enum class IfExists {
  refuse,
  /// They stay whole until the new run writes its first checkpoint or ends.
  replace,
  /// Go on from the checkpoint. A folder without results starts from the beginning.
  resume
};

struct RunOptions {
  IfExists if_exists = IfExists::refuse;
  /// Asked before each step. On false the run writes a checkpoint and returns.
  std::function<bool(const Simulation&)> proceed{};
  /// Receives notes for the user, such as the step that a run resumes from.
  std::function<void(const std::string&)> note{};
};

/// Runs a simulation that has taken no step yet, and writes its output folder. Afterwards
/// `simulation.finished()` is true, unless `proceed` stopped it.
///
/// Throws InputError if the folder or its checkpoint does not suit, std::system_error if a file
/// cannot be written, and Breakdown after writing the history and the last good state.
void run_to_folder(Simulation& simulation, const std::filesystem::path& folder,
                   const RunOptions& options = {});

}  // namespace bifikin
