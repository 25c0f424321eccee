#include "bifikin/io/detail/state_file.hpp"

#include <fmt/format.h>

#include "bifikin/io/detail/hdf5_file.hpp"
#include "bifikin/support/errors.hpp"

namespace bifikin::detail {
namespace {

constexpr FileFormat state_format{"bifikin state", 1};

Matrix as_column(std::span<const double> values) {
  Matrix column(values.size(), 1);
  for (std::size_t i = 0; i < values.size(); ++i) {
    column(i, 0) = values[i];
  }
  return column;
}

}  // namespace

void stage_state(StagedFiles& files, const std::filesystem::path& path, const StateView& state) {
  Hdf5Writer file(state_format);
  file.set_count("step", state.step);
  file.set_number("time", state.time);
  file.set_number("left", state.space.left());
  file.set_number("right", state.space.right());
  file.add_array("x", as_column(state.space.centres()), {});
  file.add_array("v", as_column(state.velocity.axis()), {});
  file.add_indices("selected", state.selected);
  file.add_table("profile", state.profile);
  file.add_array("f", state.f, std::vector(state.velocity.dimensions(), state.velocity.points()));
  files.add(path, file.finish());
}

StoredState read_state(const std::filesystem::path& path) {
  const Hdf5Reader file(path, state_format);
  StoredState state{file.number("time"), file.number("left"), file.number("right"),
                    file.array("v"),     file.array("f"),     file.table("profile")};
  if (state.f.rows() == 0 || state.f.rows() != state.profile.values.rows()) {
    throw InputError(fmt::format("{} is damaged: its arrays differ in cells", path.string()));
  }
  return state;
}

}  // namespace bifikin::detail
