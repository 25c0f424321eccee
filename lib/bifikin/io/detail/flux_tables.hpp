#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bifikin/files/detail/csv_writer.hpp"
#include "bifikin/grid/grids.hpp"
#include "bifikin/solver/step_record.hpp"

// The fluxes into the boundaries, by the names that all output gives them.
namespace bifikin::detail {

/// The force along z is written in 3V alone.
inline bool has_force_z(const VelocityGrid& velocity) {
  return velocity.dimensions() == 3;
}

/// The numbers of a row of boundaries.csv, by the names of their columns.
using FluxColumn = std::pair<const char*, double BoundaryFlux::*>;
std::span<const FluxColumn> flux_columns(bool with_z);

/// Programs read tables by position, so a flux that came later follows all the other columns.
bool goes_last(std::string_view column);

/// All those numbers, by names such as "left_force_y".
std::vector<std::pair<std::string, double>> named_fluxes(std::span<const BoundaryFlux> boundaries,
                                                         bool with_z);
/// Those of the walls with a heat flux, by names such as "left_wall_temperature".
std::vector<std::pair<std::string, double>> named_temperatures(
    std::span<const BoundaryFlux> boundaries);

/// The name of the error of a number is its own, with this after it.
inline constexpr const char* error_suffix = "_error";

/// The numbers of the nth body and then any errors, by their names in summary.json.
std::vector<std::pair<std::string, double>> named_loads(std::span<const BodyLoad> bodies,
                                                        std::size_t n,
                                                        const std::optional<ErrorBars>& bars);

/// The rows of boundaries.csv and of surface.csv.
TextRows boundary_table(std::span<const BoundaryFlux> boundaries, bool with_z,
                        const std::optional<ErrorBars>& bars);
TextRows surface_table(std::span<const SurfaceFlux> surface, bool with_z);

}  // namespace bifikin::detail
