#include "flux_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "bifikin/case/detail/case_keys.hpp"
#include "bifikin/io/detail/flux_tables.hpp"
#include "bifikin/text/detail/error_text.hpp"
#include "console.hpp"

namespace bifikin::command {
namespace {

/// The unit of a total over a boundary: that of a line, of a plane, or of a body around an axis.
const char* unit_among(const Case& setup, const std::array<const char*, 3>& units) {
  return detail::is_in_si_units(setup) ? units.at(setup.space.axisymmetric   ? 2
                                                  : detail::is_planar(setup) ? 1
                                                                             : 0)
                                       : "";
}

std::string number_text(double value, std::optional<double> error) {
  return error ? detail::with_error(value, *error) : fmt::format("{:.4g}", value);
}

/// The lines of the table, with columns of at least this width.
std::vector<std::string> table_of(const detail::Summary& summary, const Case& setup,
                                  const ErrorBars* bars, std::size_t least_width) {
  const auto columns = detail::flux_columns(summary.has_force_z);
  detail::TextRows rows{{"into"}};
  for (const auto& column : columns) {
    rows.back().emplace_back(column.first);
  }
  if (detail::is_in_si_units(setup)) {
    const char* const force = unit_among(setup, {"Pa", "N/m", "N"});
    rows.push_back({"", unit_among(setup, {"kg/(m^2 s)", "kg/(m s)", "kg/s"}), force, force,
                    unit_among(setup, {"W/m^2", "W/m", "W"}), force});
  }
  for (std::size_t n = 0; n < summary.boundaries.size(); ++n) {
    rows.push_back({summary.boundaries[n].name});
    for (const auto& [column, member] : columns) {
      const double value = summary.boundaries[n].*member;
      rows.back().push_back(bars != nullptr ? detail::with_error(value, bars->boundaries[n].*member)
                                            : fmt::format("{:.6e}", value));
    }
  }
  std::vector<std::string> lines(rows.size());
  for (std::size_t k = 0; k <= columns.size(); ++k) {
    std::size_t width = k == 0 ? 8 : least_width;
    for (const auto& row : rows) {
      width = std::max(width, row[k].size());
    }
    for (std::size_t n = 0; n < rows.size(); ++n) {
      lines[n] += k == 0 ? fmt::format("{:<{}}", rows[n][k], width)
                         : fmt::format(" {:>{}}", rows[n][k], width);
    }
  }
  return lines;
}

}  // namespace

void report_loads(const detail::Summary& summary, const Case& setup) {
  const ErrorBars bars = summary.bars.value_or(ErrorBars{});
  if (!bars.parts.empty()) {
    say(fmt::format(
        "The fluxes are within {:.2g}%, on {} elements. The largest part of that is from the {}.",
        100 * bars.relative, summary.elements.value_or(0), bars.parts.front().first));
  }
  if (!bars.unrefined.empty()) {
    say(fmt::format("That leaves out {}, for which nothing is refined. See the wider bars of {}.",
                    setup.space.axisymmetric
                        ? "sums of radial forces, and how sides share one stream"
                        : "how sides share one stream",
                    fmt::join(bars.unrefined, ", ")));
  }
  for (std::size_t n = 0; n < summary.boundaries.size(); ++n) {
    const BoundaryFlux& flux = summary.boundaries[n];
    if (flux.wall_temperature) {
      const auto error = summary.bars ? bars.boundaries.at(n).wall_temperature : std::nullopt;
      say(fmt::format("{} has the mean temperature {}{}.", flux.name,
                      number_text(*flux.wall_temperature, error),
                      unit_among(setup, {" K", " K", " K"})));
    }
  }
  if (summary.conductance) {
    say(fmt::format("The conductance is {}{}.", number_text(*summary.conductance, bars.conductance),
                    unit_among(setup, {" m/s", " m^2/s", " m^3/s"})));
  }
  if (summary.momentum_z && !setup.space.axisymmetric) {
    say(fmt::format("The mass flow along z is {}{}.",
                    number_text(*summary.momentum_z,
                                summary.bars ? std::optional(bars.momentum_z) : std::nullopt),
                    unit_among(setup, {" kg/(m s)", " kg/s", ""})));
  }
  for (std::size_t n = 0; n < summary.bodies.size(); ++n) {
    const auto& [name, area, drag, lift] = summary.bodies[n];
    const BodyLoad error = summary.bars ? bars.bodies.at(n) : BodyLoad{};
    say(fmt::format(
        "{} has the drag coefficient {}{}, for the area {:.4g}{}.", name,
        number_text(drag, summary.bars ? std::optional(error.drag_coefficient) : std::nullopt),
        lift ? " and the lift coefficient " + number_text(*lift, error.lift_coefficient) : "", area,
        unit_among(setup, {"", " m^2/m", " m^2"})));
  }
}

void print_boundaries(const detail::Summary& summary, const Case& setup) {
  if (summary.boundaries.empty()) {
    return;
  }
  if (summary.bars) {
    std::ranges::for_each(table_of(summary, setup, &*summary.bars, 0), say);
  }
  if (!summary.bars || isatty(STDOUT_FILENO) == 0) {
    fmt::print("{}\n", fmt::join(table_of(summary, setup, nullptr, 14), "\n"));
  }
}

}  // namespace bifikin::command
