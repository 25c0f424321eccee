#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string_view>

#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// Reads a table of finite numbers as programs and spreadsheets save it: separated by commas,
/// semicolons, tabs, bars or spaces, with decimal points or commas, quotes, blank rows and #
/// comments. The header is the line that names `known_column`; lines above it are a title. Names
/// come back in lower case. If `only` names columns, the others may hold anything and come back as
/// zeros. Throws InputError, naming file, line and column.
Table read_table(const std::filesystem::path& file, std::string_view known_column = "x",
                 std::span<const std::string_view> only = {});

/// As read_table, from the bytes of a file. `source` serves messages.
Table parse_table(std::string_view bytes, std::string_view source,
                  std::string_view known_column = "x", std::span<const std::string_view> only = {});

/// The position of the column with this name.
std::optional<std::size_t> find_column(const Table& table, std::string_view name);

/// The finite number that the whole text spells with a decimal point, whatever the locale.
std::optional<double> parse_number(std::string_view text);

}  // namespace bifikin::detail
