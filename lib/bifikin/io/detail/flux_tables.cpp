#include "bifikin/io/detail/flux_tables.hpp"

#include <algorithm>
#include <array>

namespace bifikin::detail {

std::span<const FluxColumn> flux_columns(bool with_z) {
  static constexpr auto columns =
      std::to_array<FluxColumn>({{"mass_flow", &BoundaryFlux::mass_flow},
                                 {"force_x", &BoundaryFlux::force_x},
                                 {"force_y", &BoundaryFlux::force_y},
                                 {"energy_flow", &BoundaryFlux::energy_flow},
                                 {"force_z", &BoundaryFlux::force_z}});
  return std::span(columns).first(columns.size() - (with_z ? 0 : 1));
}

bool goes_last(std::string_view column) {
  return column.ends_with("force_z");
}

std::vector<std::pair<std::string, double>> named_fluxes(std::span<const BoundaryFlux> boundaries,
                                                         bool with_z) {
  std::vector<std::pair<std::string, double>> fluxes;
  for (const BoundaryFlux& flux : boundaries) {
    for (const auto& [column, member] : flux_columns(with_z)) {
      fluxes.emplace_back(flux.name + '_' + column, flux.*member);
    }
  }
  std::stable_partition(fluxes.begin(), fluxes.end(),
                        [](const auto& flux) { return !goes_last(flux.first); });
  return fluxes;
}

std::vector<std::pair<std::string, double>> named_temperatures(
    std::span<const BoundaryFlux> boundaries) {
  std::vector<std::pair<std::string, double>> temperatures;
  for (const BoundaryFlux& flux : boundaries) {
    if (flux.wall_temperature) {
      temperatures.emplace_back(flux.name + "_wall_temperature", *flux.wall_temperature);
    }
  }
  return temperatures;
}

std::vector<std::pair<std::string, double>> named_loads(std::span<const BodyLoad> bodies,
                                                        std::size_t n,
                                                        const std::optional<ErrorBars>& bars) {
  std::vector<std::pair<std::string, double>> loads{{"reference_area", bodies[n].reference_area}};
  const auto add = [&](const BodyLoad& body, const std::string& suffix) {
    loads.emplace_back("drag_coefficient" + suffix, body.drag_coefficient);
    if (body.lift_coefficient) {
      loads.emplace_back("lift_coefficient" + suffix, *body.lift_coefficient);
    }
  };
  add(bodies[n], "");
  if (bars) {
    add(bars->bodies.at(n), error_suffix);
  }
  return loads;
}

TextRows boundary_table(std::span<const BoundaryFlux> boundaries, bool with_z,
                        const std::optional<ErrorBars>& bars) {
  TextRows rows{{"name"}};
  for (const BoundaryFlux& flux : boundaries) {
    rows.push_back({flux.name});
  }
  const auto add = [&](std::span<const BoundaryFlux> fluxes, const std::string& suffix) {
    for (const auto& [column, member] : flux_columns(with_z)) {
      rows.front().push_back(column + suffix);
      for (std::size_t n = 0; n < fluxes.size(); ++n) {
        rows.at(n + 1).push_back(number_text(fluxes[n].*member));
      }
    }
  };
  add(boundaries, "");
  if (bars) {
    add(bars->boundaries, error_suffix);
  }
  const auto add_temperatures = [&](std::span<const BoundaryFlux> fluxes,
                                    const std::string& suffix) {
    if (!named_temperatures(fluxes).empty()) {
      rows.front().push_back("wall_temperature" + suffix);
      for (std::size_t n = 0; n < fluxes.size(); ++n) {
        rows.at(n + 1).push_back(number_text(fluxes[n].wall_temperature.value_or(0)));
      }
    }
  };
  add_temperatures(boundaries, "");
  if (bars) {
    add_temperatures(bars->boundaries, error_suffix);
  }
  return rows;
}

TextRows surface_table(std::span<const SurfaceFlux> surface, bool with_z) {
  std::vector<BoundaryFlux> fluxes(surface.size());
  std::ranges::transform(surface, fluxes.begin(), &SurfaceFlux::flux);
  TextRows rows = boundary_table(fluxes, with_z, {});
  std::vector<std::string>& header = rows.front();
  const auto place = std::ranges::find_if(header, goes_last) - header.begin();
  header.insert(header.begin() + place, {"x", "y", "length", "normal_x", "normal_y"});
  header.insert(header.end(), {"area", "pressure", "shear", "heat_flux"});
  for (std::size_t n = 0; n < surface.size(); ++n) {
    const SurfaceFlux& face = surface[n];
    std::vector<std::string>& row = rows[n + 1];
    row.insert(row.begin() + place,
               {number_text(face.x), number_text(face.y), number_text(face.length),
                number_text(face.normal_x), number_text(face.normal_y)});
    row.insert(row.end(), {number_text(face.area), number_text(face.pressure),
                           number_text(face.shear), number_text(face.heat_flux)});
  }
  return rows;
}

}  // namespace bifikin::detail
