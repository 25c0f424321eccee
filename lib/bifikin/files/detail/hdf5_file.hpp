#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bifikin/files/detail/file_image.hpp"
#include "bifikin/files/detail/staged_files.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// What a file holds. It is stored in the attributes `format` and `format_version`.
struct FileFormat {
  const char* name;
  std::size_t version;
};

/// Owns an HDF5 identifier of any kind.
class Hdf5Handle {
 public:
  /// Throws std::runtime_error if the call that made `id` failed.
  explicit Hdf5Handle(std::int64_t id);
  Hdf5Handle(const Hdf5Handle&) = delete;
  Hdf5Handle& operator=(const Hdf5Handle&) = delete;
  ~Hdf5Handle() { close(); }

  void close();
  [[nodiscard]] std::int64_t id() const { return id_; }

 private:
  std::int64_t id_;
};

/// Builds an HDF5 file in a FileImage, since the library cannot close a file on a full disk. Data
/// and metadata carry checksums and no times, so equal content gives equal bytes.
class Hdf5Writer {
 public:
  explicit Hdf5Writer(FileFormat format, int descriptor = -1);

  void set_text(const char* name, std::string_view text);
  void set_number(const char* name, double value);
  void set_count(const char* name, std::size_t value);

  /// Stores each row with the given shape. An empty shape stores one column as a list.
  void add_array(const std::string& name, const Matrix& array,
                 const std::vector<std::size_t>& row_shape);
  /// The same for rows that are made one at a time.
  using RowSource = std::function<void(std::size_t, std::span<double>)>;
  void add_rows(const std::string& name, std::size_t rows,
                const std::vector<std::size_t>& row_shape, const RowSource& make_row);
  void add_indices(const std::string& name, Indices indices);
  /// A dataset without axes.
  void add_scalar(const std::string& name, double value);
  /// The values, with the root attributes `<name>_columns` and `<name>_units`.
  void add_table(const std::string& name, const Table& table,
                 const std::vector<std::string_view>& units);

  /// Sets an attribute of a dataset.
  void set_text(const std::string& dataset, const char* name, std::string_view text);
  /// Makes a list a dimension scale: the name and the coordinates of an axis.
  void make_axis(const std::string& name);
  /// Gives a dataset such axes, in their order.
  void set_axes(const std::string& dataset, const std::vector<std::string>& axes);

  /// Closes the file; see FileImage::finish.
  std::string_view finish();

 private:
  FileImage image_;
  Hdf5Handle file_;
};

/// Stages a file that `fill` writes.
void stage_hdf5(StagedFiles& files, const std::filesystem::path& path, FileFormat format,
                const std::function<void(Hdf5Writer&)>& fill);

/// Reads what Hdf5Writer wrote. A missing, foreign, newer or damaged file throws InputError.
class Hdf5Reader {
 public:
  Hdf5Reader(std::filesystem::path path, FileFormat format);

  [[nodiscard]] std::string text(const char* name) const;
  [[nodiscard]] double number(const char* name) const;
  [[nodiscard]] std::size_t count(const char* name) const;
  [[nodiscard]] bool has_array(const std::string& name) const;
  /// One row for each index along the first axis.
  [[nodiscard]] Matrix array(const std::string& name) const;
  [[nodiscard]] Table table(const std::string& name) const;

 private:
  template <class Read>
  auto guarded(std::string_view name, const Read& read) const;

  std::filesystem::path path_;
  Hdf5Handle file_;
};

}  // namespace bifikin::detail
