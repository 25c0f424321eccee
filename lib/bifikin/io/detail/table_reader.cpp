#include "bifikin/io/detail/table_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>
#include <vector>

#include "bifikin/io/detail/text_file.hpp"
#include "bifikin/support/errors.hpp"

namespace bifikin::detail {
namespace {

constexpr std::size_t most_table_bytes = 500'000'000;

using Fields = std::vector<std::string>;

/// The trimmed fields without their quotes.
Fields split_fields(std::string_view line, char separator) {
  Fields fields(1);
  bool in_quoted_field = false;
  for (const char c : separator == ' ' ? trim(line) : line) {
    const bool separates = !in_quoted_field && (c == separator || (separator == ' ' && c == '\t'));
    if (c == '"') {
      in_quoted_field = !in_quoted_field;
    } else if (!separates) {
      fields.back() += c;
    } else if (separator != ' ' || !fields.back().empty()) {
      fields.emplace_back();
    }
  }
  for (std::string& field : fields) {
    field = std::string(trim(field));
  }
  return fields;
}

/// The number of fields up to the last that is not empty.
std::size_t filled_count(const Fields& fields) {
  const auto last = std::find_if(fields.rbegin(), fields.rend(),
                                 [](const std::string& field) { return !field.empty(); });
  return static_cast<std::size_t>(fields.rend() - last);
}

bool is_number(const std::string& field) {
  return parse_number(replace_all(field, ",", ".")).has_value();
}

/// True for blank rows and comments, but not for a row that starts with a spreadsheet's #DIV/0!.
bool holds_no_data(std::string_view line, char separator) {
  if (!trim(line).starts_with('#')) {
    return line.find_first_not_of(" \t,;|\"") == std::string::npos;
  }
  const Fields fields = split_fields(trim(line), separator);
  const bool error_code =
      fields[0].size() > 2 &&
      fields[0].find_first_of(" abcdefghijklmnopqrstuvwxyz") == std::string::npos &&
      !is_number(fields[0].substr(1));
  return !(error_code && fields.size() > 1 && is_number(fields[1]));
}

struct Header {
  std::size_t line = 0;
  char separator = ',';
  /// A column without a name, such as the index that pandas writes, is not read.
  Fields names;
  std::size_t known_column = 0;
};

std::optional<Header> as_header(std::string_view text, std::size_t line, std::string_view known) {
  // NumPy writes its header as a comment.
  if (trim(text).starts_with('#')) {
    text = trim(text).substr(1);
  }
  for (const char separator : {',', ';', '\t', '|', ' '}) {
    Fields names = split_fields(lower_case(text), separator);
    for (std::string& name : names) {
      name = replace_all(replace_all(name, " ", "_"), "-", "_");
    }
    if (const auto found = std::find(names.begin(), names.end(), known); found != names.end()) {
      return Header{line, separator, names, static_cast<std::size_t>(found - names.begin())};
    }
  }
  return std::nullopt;
}

/// A title may name the column too, so of the lines that do, the one with the most columns wins.
/// The search ends with the first row of numbers.
Header find_header(const std::vector<std::string_view>& lines, std::string_view source,
                   std::string_view known) {
  const auto rank = [](const Header& header) {
    return header.separator == ' ' ? 0 : filled_count(header.names);
  };
  std::optional<Header> best;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (best) {
      const Fields fields = split_fields(lines[i], best->separator);
      if (fields.size() >= filled_count(best->names) && is_number(fields[best->known_column])) {
        break;
      }
    }
    const auto header = as_header(lines[i], i, known);
    if (header && (!best || rank(*header) >= rank(*best))) {
      best = header;
    }
  }
  if (!best) {
    throw InputError(
        fmt::format("{}: has no header row with a column named {}", source, in_quotes(known)));
  }
  return *best;
}

/// True for 1,234 but not for 0,234 or 1,23: the mark might then group thousands.
bool might_group_thousands(std::string_view field, std::size_t mark) {
  const std::size_t first = field.find_first_not_of("+-");
  return mark > first && mark - first <= 3 && field[first] != '0' && field.size() == mark + 4 &&
         std::all_of(field.begin() + static_cast<std::ptrdiff_t>(mark) + 1, field.end(), is_digit);
}

/// Reads the numbers of one table, and sees that they leave no doubt about its decimal mark.
class NumberReader {
 public:
  NumberReader(std::string_view source, char separator) : source_(source), separator_(separator) {}

  double read(const std::string& field, std::size_t line, std::string_view column) {
    const auto place = [&] {
      return fmt::format("{}:{}: column {}: {}", source_, line + 1, in_quotes(column),
                         in_quotes(field));
    };
    // Fortran writes 1.0D-3.
    const auto number =
        parse_number(replace_all(replace_all(lower_case(field), ",", "."), "d", "e"));
    if (!number) {
      throw InputError(place() + " is not a finite number");
    }
    const std::size_t at = field.find_first_of(".,");
    if (at == std::string::npos) {
      return *number;
    }
    if (mark_ == '\0') {
      mark_ = field[at];
      first_place_ = place();
    }
    if (field[at] != mark_) {
      throw InputError(place() +
                       " mixes decimal points and commas with the numbers before it; use "
                       "one of them, and no thousands separators");
    }
    certain_ = certain_ || (mark_ == '.' && separator_ != ';') || !might_group_thousands(field, at);
    return *number;
  }

  void finish() const {
    if (mark_ != '\0' && !certain_) {
      throw InputError(first_place_ +
                       " may have a decimal mark or a thousands separator; save the "
                       "table with commas between fields and decimal points");
    }
  }

 private:
  std::string_view source_;
  char separator_;
  char mark_ = '\0';
  bool certain_ = false;
  std::string first_place_;
};

/// Refuses a row whose fields may have slipped out of their columns.
void check_row(const Fields& fields, std::size_t line, const Header& header, bool last_is_read,
               std::string_view source) {
  const std::size_t found = filled_count(fields);
  const std::size_t expected = filled_count(header.names);
  if (last_is_read ? found != expected : found > expected || fields.size() != header.names.size()) {
    const bool commas = header.separator == ',' && fields.size() > header.names.size();
    throw InputError(fmt::format("{}:{}: does not have the {} columns of the header in line {}{}",
                                 source, line + 1, expected, header.line + 1,
                                 commas ? "; decimal commas need semicolons between fields" : ""));
  }
}

Fields named_columns(const Header& header, std::string_view source) {
  Fields names;
  for (const std::string& name : header.names) {
    if (std::find(names.begin(), names.end(), name) != names.end()) {
      throw InputError(
          fmt::format("{}:{}: two columns are named {}", source, header.line + 1, in_quotes(name)));
    }
    if (!name.empty()) {
      names.push_back(name);
    }
  }
  return names;
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) {
    text.remove_prefix(1);
  }
  double number = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  const bool whole = error == std::errc() && stop == end;
  return whole && std::isfinite(number) ? std::optional(number) : std::nullopt;
}

Table parse_table(std::string_view bytes, std::string_view source, std::string_view known_column,
                  std::span<const std::string_view> only) {
  const std::string text = with_plain_signs(decode_text(bytes, source));
  const std::vector<std::string_view> lines = split(text, '\n');
  const Header header = find_header(lines, source, known_column);
  Table table{named_columns(header, source), {}};

  const auto is_read = [&](const std::string& name) {
    return only.empty() || std::find(only.begin(), only.end(), name) != only.end();
  };
  NumberReader reader(source, header.separator);
  std::vector<double> numbers;
  for (std::size_t i = header.line + 1; i < lines.size(); ++i) {
    if (holds_no_data(lines[i], header.separator)) {
      continue;
    }
    const Fields fields = split_fields(lines[i], header.separator);
    check_row(fields, i, header, is_read(table.names.back()), source);
    for (std::size_t k = 0; k < header.names.size(); ++k) {
      if (const std::string& name = header.names[k]; !name.empty()) {
        numbers.push_back(is_read(name) ? reader.read(fields[k], i, name) : 0);
      }
    }
  }
  reader.finish();
  if (numbers.empty()) {
    throw InputError(fmt::format("{}: has no rows below its header", source));
  }

  const std::size_t columns = table.names.size();
  table.values = Matrix(numbers.size() / columns, columns);
  for (std::size_t i = 0; i < table.values.rows(); ++i) {
    std::copy_n(&numbers[i * columns], columns, table.values.row(i).begin());
  }
  return table;
}

Table read_table(const std::filesystem::path& file, std::string_view known_column,
                 std::span<const std::string_view> only) {
  return parse_table(read_bytes(file, most_table_bytes), file.string(), known_column, only);
}

std::optional<std::size_t> find_column(const Table& table, std::string_view name) {
  const auto found = std::find(table.names.begin(), table.names.end(), name);
  if (found == table.names.end()) {
    return std::nullopt;
  }
  return static_cast<std::size_t>(found - table.names.begin());
}

}  // namespace bifikin::detail
