#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hdf5_hl.h>

#include <optional>
#include <utility>

#include "bifikin/files/detail/hdf5_calls.hpp"
#include "bifikin/files/detail/hdf5_file.hpp"

namespace bifikin::detail {
namespace {

/// Lets the bytes of a file live in an image, which HDF5 never frees.
H5FD_file_image_callbacks_t callbacks_that_keep(FileImage* bytes) {
  H5FD_file_image_callbacks_t callbacks{};
  callbacks.image_realloc = [](void*, std::size_t size, H5FD_file_image_op_t, void* owner) {
    return static_cast<FileImage*>(owner)->resize(size);
  };
  callbacks.image_free = [](void*, H5FD_file_image_op_t, void*) { return herr_t{0}; };
  callbacks.udata_copy = [](void* owner) { return owner; };
  callbacks.udata_free = [](void*) { return herr_t{0}; };
  callbacks.udata = bytes;
  return callbacks;
}

hid_t create_in_memory(FileImage* bytes) {
  const Hdf5Handle access(H5Pcreate(H5P_FILE_ACCESS));
  check_hdf5(H5Pset_fapl_core(access.id(), 1U << 16U, false));
  // The format of version 1.10 is the first with checksums on all metadata.
  check_hdf5(H5Pset_libver_bounds(access.id(), H5F_LIBVER_V110, H5F_LIBVER_V110));
  H5FD_file_image_callbacks_t callbacks = callbacks_that_keep(bytes);
  check_hdf5(H5Pset_file_image_callbacks(access.id(), &callbacks));
  const Hdf5Handle creation(H5Pcreate(H5P_FILE_CREATE));
  check_hdf5(H5Pset_obj_track_times(creation.id(), false));
  // HDF5 first tries to load a file of that name, and none can end in a slash.
  const std::string name = fmt::format("{}/", fmt::ptr(bytes));
  return H5Fcreate(name.c_str(), H5F_ACC_TRUNC, creation.id(), access.id());
}

void set_attribute(hid_t object, const char* name, hid_t type, const void* value) {
  const Hdf5Handle scalar(H5Screate(H5S_SCALAR));
  const Hdf5Handle attribute(H5Acreate2(object, name, type, scalar.id(), H5P_DEFAULT, H5P_DEFAULT));
  check_hdf5(H5Awrite(attribute.id(), type, value));
}

void set_text_attribute(hid_t object, const char* name, std::string_view text) {
  // Strings of variable length would be kept where no checksum covers them.
  const std::string terminated(text);
  const Hdf5Handle type(H5Tcopy(H5T_C_S1));
  check_hdf5(H5Tset_size(type.id(), terminated.size() + 1));
  check_hdf5(H5Tset_cset(type.id(), H5T_CSET_UTF8));
  set_attribute(object, name, type.id(), terminated.c_str());
}

Hdf5Handle open_dataset(hid_t file, const std::string& name) {
  return Hdf5Handle(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
}

/// The groups that HDF5 would create by itself carry times.
void add_groups_above(hid_t file, const std::string& name) {
  const Hdf5Handle creation(H5Pcreate(H5P_GROUP_CREATE));
  check_hdf5(H5Pset_obj_track_times(creation.id(), false));
  for (auto slash = name.find('/'); slash != std::string::npos; slash = name.find('/', slash + 1)) {
    const std::string path = name.substr(0, slash);
    if (H5Lexists(file, path.c_str(), H5P_DEFAULT) <= 0) {
      const Hdf5Handle group(
          H5Gcreate2(file, path.c_str(), H5P_DEFAULT, creation.id(), H5P_DEFAULT));
    }
  }
}

void add_dataset(hid_t file, const std::string& name, hid_t type, std::size_t count,
                 const std::vector<std::size_t>& row_shape, const Hdf5Writer::RowSource& make_row) {
  std::vector<hsize_t> shape{count};
  shape.insert(shape.end(), row_shape.begin(), row_shape.end());
  const int rank = static_cast<int>(shape.size());
  const Hdf5Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  check_hdf5(H5Pset_obj_track_times(creation.id(), false));
  if (count > 0 && row_length(shape) > 0) {
    std::vector<hsize_t> chunk = shape;
    chunk[0] = rows_per_block(shape);
    check_hdf5(H5Pset_chunk(creation.id(), rank, chunk.data()));
    check_hdf5(H5Pset_fletcher32(creation.id()));
  }
  add_groups_above(file, name);
  const Hdf5Handle space(H5Screate_simple(rank, shape.data(), nullptr));
  const Hdf5Handle dataset(
      H5Dcreate2(file, name.c_str(), type, space.id(), H5P_DEFAULT, creation.id(), H5P_DEFAULT));
  for_each_block(shape, [&](hsize_t first, hsize_t rows, double* packed, hid_t from, hid_t to) {
    for (hsize_t i = 0; i < rows; ++i) {
      make_row(first + i, {packed + i * row_length(shape), row_length(shape)});
    }
    check_hdf5(H5Dwrite(dataset.id(), H5T_NATIVE_DOUBLE, from, to, H5P_DEFAULT, packed));
  });
}

}  // namespace

Hdf5Handle::Hdf5Handle(std::int64_t id) : id_(id) {
  check_hdf5(id);
}

void Hdf5Handle::close() {
  if (id_ >= 0) {
    H5Idec_ref(std::exchange(id_, H5I_INVALID_HID));
  }
}

Hdf5Writer::Hdf5Writer(FileFormat format, int descriptor)
    : image_(descriptor), file_(create_in_memory(&image_)) {
  set_text("format", format.name);
  set_count("format_version", format.version);
}

void Hdf5Writer::set_text(const char* name, std::string_view text) {
  set_text_attribute(file_.id(), name, text);
}

void Hdf5Writer::set_number(const char* name, double value) {
  set_attribute(file_.id(), name, H5T_NATIVE_DOUBLE, &value);
}

void Hdf5Writer::set_count(const char* name, std::size_t value) {
  const auto count = static_cast<std::int64_t>(value);
  set_attribute(file_.id(), name, H5T_NATIVE_INT64, &count);
}

void Hdf5Writer::add_array(const std::string& name, const Matrix& array,
                           const std::vector<std::size_t>& row_shape) {
  add_rows(name, array.rows(), row_shape, [&](std::size_t i, std::span<double> row) {
    std::ranges::copy(array.row(i), row.begin());
  });
}

void Hdf5Writer::add_rows(const std::string& name, std::size_t rows,
                          const std::vector<std::size_t>& row_shape, const RowSource& make_row) {
  add_dataset(file_.id(), name, H5T_IEEE_F64LE, rows, row_shape, make_row);
}

void Hdf5Writer::add_indices(const std::string& name, Indices indices) {
  add_dataset(
      file_.id(), name, H5T_STD_I64LE, indices.size(), {},
      [&](std::size_t i, std::span<double> row) { row[0] = static_cast<double>(indices[i]); });
}

void Hdf5Writer::add_scalar(const std::string& name, double value) {
  const Hdf5Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  check_hdf5(H5Pset_obj_track_times(creation.id(), false));
  // It cannot be chunked, but in the header it is under the header's checksum.
  check_hdf5(H5Pset_layout(creation.id(), H5D_COMPACT));
  const Hdf5Handle scalar(H5Screate(H5S_SCALAR));
  const Hdf5Handle dataset(H5Dcreate2(file_.id(), name.c_str(), H5T_IEEE_F64LE, scalar.id(),
                                      H5P_DEFAULT, creation.id(), H5P_DEFAULT));
  check_hdf5(H5Dwrite(dataset.id(), H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, &value));
}

void Hdf5Writer::add_table(const std::string& name, const Table& table,
                           const std::vector<std::string_view>& units) {
  add_array(name, table.values, {table.values.columns()});
  set_text((name + "_columns").c_str(), fmt::format("{}", fmt::join(table.names, ",")));
  set_text((name + "_units").c_str(), fmt::format("{}", fmt::join(units, ",")));
}

void Hdf5Writer::set_text(const std::string& dataset, const char* name, std::string_view text) {
  set_text_attribute(open_dataset(file_.id(), dataset).id(), name, text);
}

void Hdf5Writer::make_axis(const std::string& name) {
  check_hdf5(H5DSset_scale(open_dataset(file_.id(), name).id(), name.c_str()));
}

void Hdf5Writer::set_axes(const std::string& dataset, const std::vector<std::string>& axes) {
  const Hdf5Handle values = open_dataset(file_.id(), dataset);
  for (unsigned axis = 0; axis < axes.size(); ++axis) {
    check_hdf5(H5DSattach_scale(values.id(), open_dataset(file_.id(), axes[axis]).id(), axis));
  }
}

std::string_view Hdf5Writer::finish() {
  // The first flush may take a new block for metadata, and the second gives back its unused end.
  // Only then is the size final.
  check_hdf5(H5Fflush(file_.id(), H5F_SCOPE_GLOBAL));
  check_hdf5(H5Fflush(file_.id(), H5F_SCOPE_GLOBAL));
  const ssize_t size = H5Fget_file_image(file_.id(), nullptr, 0);
  check_hdf5(size);
  file_.close();
  return image_.finish(static_cast<std::size_t>(size));
}

void stage_hdf5(StagedFiles& files, const std::filesystem::path& path, FileFormat format,
                const std::function<void(Hdf5Writer&)>& fill) {
  std::optional<Hdf5Writer> file;
  files.add(path, [&](int descriptor) {
    fill(file.emplace(format, descriptor));
    return file->finish();
  });
}

}  // namespace bifikin::detail
