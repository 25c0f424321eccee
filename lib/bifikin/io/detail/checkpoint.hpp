#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "bifikin/files/detail/staged_files.hpp"
#include "bifikin/files/detail/units.hpp"
#include "bifikin/io/case.hpp"
#include "bifikin/io/detail/case_copy.hpp"
#include "bifikin/support/detail/snapshot.hpp"
#include "bifikin/support/matrix.hpp"

// The file checkpoint.h5.
namespace bifikin::detail {

/// The time spent in steps, in all and by phase.
struct Timing {
  double seconds = 0;
  std::vector<std::pair<std::string, double>> by_phase;
};

/// All that a run needs to go on, so that no other file has to be in step with it.
struct Checkpoint {
  State state;
  Table history;
  Timing timing;
};

void stage_checkpoint(StagedFiles& files, const std::filesystem::path& path, const CaseCopy& copy,
                      const Snapshot& state, const Table& history, const Timing& timing,
                      const Units& units);

/// Throws InputError for a foreign, newer or damaged file.
Case case_of_checkpoint(const std::filesystem::path& path);

/// Throws InputError for a foreign, newer or damaged file, or one of another case. The title, the
/// `output` keys, `velocity.symmetry`, a later `time.end`, and the other keys that say when to stop
/// do not make another case.
Checkpoint read_checkpoint(const std::filesystem::path& path, const Case& setup);

}  // namespace bifikin::detail
