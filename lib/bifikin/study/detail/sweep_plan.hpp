#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bifikin/io/case.hpp"
#include "bifikin/io/detail/summary.hpp"

namespace bifikin::detail {

/// A key and the values it takes.
struct Variation {
  std::string key;
  std::vector<std::string> values;
};

/// Reads KEY=A,B,C. Commas inside brackets or quotes do not separate. Throws InputError.
Variation parse_variation(std::string_view text);

/// One of several parts of a sweep.
class Shard {
 public:
  Shard() = default;
  /// Reads I/N. Shard N is also called 0, so both ways of counting work. Throws InputError.
  explicit Shard(std::string_view text);

  [[nodiscard]] bool owns(std::size_t run) const;

 private:
  std::size_t index_ = 0;
  std::size_t count_ = 1;
};

struct SweepRun {
  /// Its folder, named after its values.
  std::string name;
  std::vector<std::string> values{};
  /// Empty if the case was refused, for the reason in `refusal`.
  std::optional<Case> setup{};
  std::string refusal{};
  /// The run of the same problem by `high`, if distances were asked for.
  std::optional<std::size_t> reference{};
};

struct SweepPlan {
  /// Names the combinations, which are the rows of the table.
  StudyIndex index;
  /// The combinations, the last key varying fastest, then the references that are not among them.
  std::vector<SweepRun> runs;
  bool with_distance = false;
};

/// Throws InputError if no combination is a valid case.
SweepPlan plan_sweep(const std::filesystem::path& file, const std::vector<std::string>& overrides,
                     const std::vector<Variation>& variations, bool with_distance);

}  // namespace bifikin::detail
