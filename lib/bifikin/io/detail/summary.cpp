#include "bifikin/io/detail/summary.hpp"

#include <fmt/format.h>

#include <array>
#include <nlohmann/json.hpp>

#include "bifikin/files/detail/hdf5_file.hpp"
#include "bifikin/io/detail/build_info.hpp"
#include "bifikin/io/detail/case_copy.hpp"
#include "bifikin/io/detail/flux_tables.hpp"
#include "bifikin/support/detail/dense.hpp"
#include "bifikin/support/errors.hpp"

namespace bifikin::detail {

using Json = nlohmann::ordered_json;

NLOHMANN_JSON_SERIALIZE_ENUM(RunStatus, {{RunStatus::running, "running"},
                                         {RunStatus::interrupted, "interrupted"},
                                         {RunStatus::breakdown, "breakdown"},
                                         {RunStatus::finished, "finished"}})

namespace {

constexpr FileFormat summary_format{"bifikin summary", 1};
constexpr FileFormat study_format{"bifikin study", 1};

/// Calls visit(key, member) for each number that a summary may lack.
void for_each_optional(auto& summary, const auto& visit) {
  visit("residual", summary.residual);
  visit("elements", summary.elements);
  visit("ordinates", summary.ordinates);
  visit("sweeps", summary.sweeps);
  visit("levels", summary.levels);
  visit("limiters_frozen_at", summary.limiters_frozen_at);
  visit("momentum_y", summary.momentum_y);
  visit("momentum_z", summary.momentum_z);
  visit("conductance", summary.conductance);
}

/// Calls visit(key, member) for each member that is both written and read.
void for_each_member(Summary& summary, const auto& visit) {
  visit("status", summary.status);
  visit("message", summary.message);
  visit("warnings", summary.warnings);
  visit("title", summary.title);
  visit("fidelity", summary.fidelity);
  visit("steps", summary.steps);
  visit("time", summary.time);
  visit("steady", summary.steady);
  visit("mean_points", summary.mean_points);
  visit("max_points", summary.max_points);
  visit("mean_cells", summary.mean_cells);
  visit("collision_share", summary.collision_share);
  visit("error_estimate", summary.error_estimate);
  visit("mass", summary.totals.mass);
  visit("momentum_x", summary.totals.momentum_x);
  visit("energy", summary.totals.energy);
  visit("nonequilibrium", summary.totals.nonequilibrium);
  visit("min_f", summary.totals.min_f);
  visit("case_digest", summary.case_digest);
  visit("initial_tables", summary.initial_tables);
  visit("threads", summary.threads);
  visit("seconds", summary.timing.seconds);
}

void for_each_member(StudyIndex& index, const auto& visit) {
  visit("kind", index.kind);
  visit("title", index.title);
  visit("keys", index.keys);
  visit("runs", index.runs);
}

template <class Record>
Json members_as_json(Record record, FileFormat format) {
  Json json{{"format", format.name}, {"format_version", format.version}};
  for_each_member(record, [&](const char* key, const auto& member) { json[key] = member; });
  return json;
}

/// A message may quote a path that is not UTF-8.
std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::vector<BodyLoad> read_bodies(const Json& json, const std::string& suffix) {
  std::vector<BodyLoad> found;
  const Json bodies = json.value("bodies", Json::object());
  for (const auto& body : bodies.items()) {
    const Json& loads = body.value();
    found.push_back({body.key(), loads.value("reference_area" + suffix, 0.0),
                     loads.at("drag_coefficient" + suffix)});
    if (loads.contains("lift_coefficient")) {
      found.back().lift_coefficient = loads.at("lift_coefficient" + suffix).get<double>();
    }
  }
  return found;
}

std::vector<BoundaryFlux> read_boundaries(const Json& json, const std::string& suffix,
                                          bool& has_force_z) {
  std::vector<BoundaryFlux> found;
  const Json boundaries = json.value("boundaries", Json::object());
  for (const auto& end : boundaries.items()) {
    BoundaryFlux& flux = found.emplace_back(BoundaryFlux{end.key()});
    has_force_z = end.value().contains("force_z");
    for (const auto& [column, member] : flux_columns(has_force_z)) {
      end.value().at(column + suffix).get_to(flux.*member);
    }
    if (end.value().contains("wall_temperature" + suffix)) {
      flux.wall_temperature = end.value().at("wall_temperature" + suffix).get<double>();
    }
  }
  return found;
}

void read_bars(const Json& json, Summary& summary) {
  ErrorBars& bars = summary.bars.emplace();
  bars.boundaries = read_boundaries(json, error_suffix, summary.has_force_z);
  bars.bodies = read_bodies(json, error_suffix);
  if (json.contains("conductance_error")) {
    bars.conductance = json.at("conductance_error").get<double>();
  }
  bars.momentum_y = json.value("momentum_y_error", 0.0);
  bars.momentum_z = json.value("momentum_z_error", 0.0);
  bars.relative = json.at("relative_error");
  bars.unrefined = json.value("unrefined", bars.unrefined);
  for (const auto& part : json.at("error_parts").items()) {
    bars.parts.emplace_back(part.key(), part.value().get<double>());
  }
}

/// Reads the members that a file may lack.
void read_optional(const Json& json, Summary& summary) {
  for_each_optional(summary, [&](const char* key, auto& member) {
    if (json.contains(key)) {
      json.at(key).get_to(member.emplace());
    }
  });
  const Json units = json.value("si_units", Json::object());
  for (const auto& item : units.items()) {
    summary.si_units.emplace_back(item.key(), item.value().get<double>());
  }
  summary.space_dimensions = json.value("space_dimensions", std::size_t{1});
  summary.is_axisymmetric = json.value("axisymmetric", false);
  summary.bodies = read_bodies(json, "");
  summary.boundaries = read_boundaries(json, "", summary.has_force_z);
  if (json.contains("relative_error")) {
    read_bars(json, summary);
  }
}

void read_optional(const Json& /*json*/, StudyIndex& /*index*/) {}

template <class Record>
std::optional<Record> read_record(const std::filesystem::path& path, FileFormat format) {
  try {
    const Json json = Json::parse(contents_of(path).value_or(""));
    if (json.at("format") != format.name) {
      return std::nullopt;
    }
    if (json.at("format_version").get<std::size_t>() > format.version) {
      throw InputError(fmt::format("{} is from a newer bifikin", path.string()));
    }
    Record record;
    for_each_member(record, [&](const char* key, auto& member) { json.at(key).get_to(member); });
    read_optional(json, record);
    return record;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

}  // namespace

std::string name_of(RunStatus status) {
  return Json(status).get<std::string>();
}

std::vector<std::pair<std::string, double>> named_errors(const Summary& summary) {
  if (!summary.bars) {
    return {};
  }
  const ErrorBars& bars = *summary.bars;
  std::vector<std::pair<std::string, double>> errors{{"relative_error", bars.relative},
                                                     {"momentum_y_error", bars.momentum_y}};
  if (summary.momentum_z) {
    errors.emplace_back("momentum_z_error", bars.momentum_z);
  }
  if (bars.conductance) {
    errors.emplace_back("conductance_error", *bars.conductance);
  }
  return errors;
}

std::string to_json(const Summary& summary) {
  Json json = members_as_json(summary, summary_format);
  for_each_optional(summary, [&](const char* key, const auto& member) {
    if (member) {
      json[key] = *member;
    }
  });
  for (const auto& [key, number] : summary.si_units) {
    json["si_units"][key] = number;
  }
  if (summary.space_dimensions > 1) {
    json["space_dimensions"] = summary.space_dimensions;
  }
  if (summary.is_axisymmetric) {
    json["axisymmetric"] = true;
  }
  for (std::size_t n = 0; n < summary.bodies.size(); ++n) {
    for (const auto& [key, number] : named_loads(summary.bodies, n, summary.bars)) {
      json["bodies"][summary.bodies[n].name][key] = number;
    }
  }
  const auto add_fluxes = [&](std::span<const BoundaryFlux> fluxes, const std::string& suffix) {
    for (const BoundaryFlux& flux : fluxes) {
      for (const auto& [column, member] : flux_columns(summary.has_force_z)) {
        json["boundaries"][flux.name][column + suffix] = flux.*member;
      }
      if (flux.wall_temperature) {
        json["boundaries"][flux.name]["wall_temperature" + suffix] = *flux.wall_temperature;
      }
    }
  };
  add_fluxes(summary.boundaries, "");
  if (summary.bars) {
    add_fluxes(summary.bars->boundaries, error_suffix);
    for (const auto& [key, number] : named_errors(summary)) {
      json[key] = number;
    }
    for (const auto& [part, size] : summary.bars->parts) {
      json["error_parts"][part] = size;
    }
    json["unrefined"] = summary.bars->unrefined;
  }
  json["seconds_by_phase"] = Json::object();
  for (const auto& [phase, seconds] : summary.timing.by_phase) {
    json["seconds_by_phase"][phase] = seconds;
  }
  json["version"] = version();
  json["commit"] = commit();
  json["blas"] = blas_description();
  return text_of(json);
}

std::optional<Summary> read_summary(const std::filesystem::path& path) {
  return read_record<Summary>(path, summary_format);
}

std::string to_json(const StudyIndex& index) {
  return text_of(members_as_json(index, study_format));
}

std::optional<StudyIndex> read_study_index(const std::filesystem::path& path) {
  return read_record<StudyIndex>(path, study_format);
}

}  // namespace bifikin::detail
