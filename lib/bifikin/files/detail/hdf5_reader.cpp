#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <functional>
#include <sstream>
#include <system_error>
#include <utility>

#include "bifikin/files/detail/hdf5_calls.hpp"
#include "bifikin/files/detail/hdf5_file.hpp"
#include "bifikin/support/errors.hpp"

namespace bifikin::detail {
namespace {

/// Keeps HDF5 from printing its own errors while this lives.
class Silence {
 public:
  Silence() {
    H5Eget_auto2(H5E_DEFAULT, &printer_, &stream_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  Silence(const Silence&) = delete;
  Silence& operator=(const Silence&) = delete;
  ~Silence() { H5Eset_auto2(H5E_DEFAULT, printer_, stream_); }

 private:
  H5E_auto2_t printer_ = nullptr;
  void* stream_ = nullptr;
};

/// HDF5 1.10 leaks a header that fails its checksum, and would complain of that at exit.
[[noreturn]] void refuse_damaged(const std::filesystem::path& path, std::string_view how) {
  [[maybe_unused]] static const int registered =
      std::atexit([] { H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr); });
  throw InputError(fmt::format("{} is {}", path.string(), how));
}

hid_t open_to_read(const std::filesystem::path& path, FileFormat format) {
  if (::access(path.c_str(), R_OK) != 0) {
    throw InputError(
        fmt::format("cannot read {}: {}", path.string(), std::generic_category().message(errno)));
  }
  const Silence silence;
  if (H5Fis_hdf5(path.c_str()) <= 0) {
    throw InputError(fmt::format("{} is not a {} file: it is empty, truncated or not HDF5",
                                 path.string(), format.name));
  }
  // These files are replaced whole, never changed, and many cluster file systems cannot lock.
  const Hdf5Handle access(H5Pcreate(H5P_FILE_ACCESS));
  check_hdf5(H5Pset_file_locking(access.id(), false, true));
  // All who open a file by one driver in one process must agree on the locking. The host program
  // uses the default driver, so with another neither is in the other's way.
  check_hdf5(H5Pset_fapl_stdio(access.id()));
  hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, access.id());
  // A file that the host is writing can be read only through the host's own handle.
  file = file < 0 ? H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT) : file;
  if (file < 0) {
    refuse_damaged(path, "truncated or damaged");
  }
  return file;
}

void read_scalar(hid_t attribute, hid_t type, void* value) {
  const Hdf5Handle space(H5Aget_space(attribute));
  check_hdf5(H5Sget_simple_extent_npoints(space.id()) == 1 ? H5Aread(attribute, type, value) : -1);
}

/// Empty for an attribute that is not a string of fixed length.
std::string read_text(hid_t file, const char* name) {
  const Hdf5Handle attribute(H5Aopen(file, name, H5P_DEFAULT));
  const Hdf5Handle type(H5Aget_type(attribute.id()));
  if (H5Tget_class(type.id()) != H5T_STRING || H5Tis_variable_str(type.id()) != 0) {
    return {};
  }
  std::string text(H5Tget_size(type.id()), '\0');
  read_scalar(attribute.id(), type.id(), text.data());
  return text.erase(text.find_last_not_of('\0') + 1);
}

Matrix read_array(hid_t file, const std::string& name) {
  const Hdf5Handle dataset(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
  const Hdf5Handle space(H5Dget_space(dataset.id()));
  const int rank = H5Sget_simple_extent_ndims(space.id());
  check_hdf5(rank - 1);
  std::vector<hsize_t> shape(rank);
  check_hdf5(H5Sget_simple_extent_dims(space.id(), shape.data(), nullptr));
  Matrix array(shape[0], row_length(shape));
  for_each_block(shape, [&](hsize_t first, hsize_t rows, double* packed, hid_t to, hid_t from) {
    check_hdf5(H5Dread(dataset.id(), H5T_NATIVE_DOUBLE, to, from, H5P_DEFAULT, packed));
    for (hsize_t i = 0; i < rows; ++i) {
      std::copy_n(packed + i * array.columns(), array.columns(), array.row(first + i).begin());
    }
  });
  return array;
}

}  // namespace

template <class Read>
auto Hdf5Reader::guarded(std::string_view name, const Read& read) const {
  const Silence silence;
  try {
    return read();
  } catch (const std::runtime_error&) {
    refuse_damaged(path_, fmt::format("damaged: '{}' is missing or fails its checksum", name));
  }
}

Hdf5Reader::Hdf5Reader(std::filesystem::path path, FileFormat format)
    : path_(std::move(path)), file_(open_to_read(path_, format)) {
  const bool is_labelled = guarded("format", [&] { return H5Aexists(file_.id(), "format") != 0; });
  if (!is_labelled || text("format") != format.name) {
    throw InputError(fmt::format("{} is HDF5, but not a {} file", path_.string(), format.name));
  }
  if (const std::size_t version = count("format_version"); version > format.version) {
    throw InputError(fmt::format(
        "{} has format version {}, from a newer bifikin; this one reads up to version {}",
        path_.string(), version, format.version));
  }
}

std::string Hdf5Reader::text(const char* name) const {
  return guarded(name, [&] { return read_text(file_.id(), name); });
}

double Hdf5Reader::number(const char* name) const {
  return guarded(name, [&] {
    double value = 0;
    read_scalar(Hdf5Handle(H5Aopen(file_.id(), name, H5P_DEFAULT)).id(), H5T_NATIVE_DOUBLE, &value);
    return value;
  });
}

std::size_t Hdf5Reader::count(const char* name) const {
  return guarded(name, [&] {
    std::uint64_t value = 0;
    read_scalar(Hdf5Handle(H5Aopen(file_.id(), name, H5P_DEFAULT)).id(), H5T_NATIVE_UINT64, &value);
    return static_cast<std::size_t>(value);
  });
}

bool Hdf5Reader::has_array(const std::string& name) const {
  return guarded(name, [&] {
    const htri_t exists = H5Lexists(file_.id(), name.c_str(), H5P_DEFAULT);
    check_hdf5(exists);
    return exists > 0;
  });
}

Matrix Hdf5Reader::array(const std::string& name) const {
  return guarded(name, [&] { return read_array(file_.id(), name); });
}

Table Hdf5Reader::table(const std::string& name) const {
  Table result{{}, array(name)};
  std::istringstream names(text((name + "_columns").c_str()));
  for (std::string column; std::getline(names, column, ',');) {
    result.names.push_back(column);
  }
  if (result.names.size() != result.values.columns()) {
    throw InputError(
        fmt::format("{} is damaged: '{}' and its column names differ", path_.string(), name));
  }
  return result;
}

}  // namespace bifikin::detail
