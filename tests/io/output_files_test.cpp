#include <hdf5.h>
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

#include <boost/test/unit_test.hpp>
#include <cstdlib>
#include <system_error>

#include "bifikin/files/detail/csv_writer.hpp"
#include "bifikin/files/detail/folder_lock.hpp"
#include "bifikin/files/detail/hdf5_file.hpp"
#include "bifikin/files/detail/staged_files.hpp"
#include "bifikin/io/detail/case_copy.hpp"
#include "io/input_fixture.hpp"
#include "samples.hpp"

namespace bifikin::detail {
namespace {

namespace fs = std::filesystem;
using input_test::check_refusal;
using input_test::InputFolder;

constexpr FileFormat test_format{"bifikin test", 2};

std::string file_with(const Matrix& array) {
  Hdf5Writer writer(test_format);
  writer.set_text("title", "Café");
  writer.add_array("group/array", array, {array.columns()});
  return std::string(writer.finish());
}

std::ptrdiff_t files_in(const fs::path& folder) {
  return std::distance(fs::directory_iterator(folder), fs::directory_iterator());
}

BOOST_FIXTURE_TEST_SUITE(output_files, InputFolder)

BOOST_AUTO_TEST_CASE(csv_numbers_read_back_exactly) {
  testing::Random random(1);
  Table table{{"a"}, Matrix(1, 1)};
  for (int trial = 0; trial < 2000; ++trial) {
    const int exponent = static_cast<int>(random.count(0, 2090)) - 1070;
    table.values(0, 0) = std::ldexp(random.real(-1, 1), exponent);
    BOOST_REQUIRE_EQUAL(std::strtod(to_csv(table).c_str() + 2, nullptr), table.values(0, 0));
  }
  BOOST_TEST(number_text(1e12) == "1000000000000");
}

BOOST_AUTO_TEST_CASE(csv_text_stays_text) {
  BOOST_TEST(to_csv(TextRows{{"=1+1", " @a", "-x", "-1e-3", "", "-inf"}}) ==
             "'=1+1,' @a,'-x,-1e-3,,'-inf\n");
  BOOST_TEST(to_csv(TextRows{{"a,b", "say \"hi\"", "a\nb"}}) ==
             "\"a,b\",\"say \"\"hi\"\"\",\"a\nb\"\n");
}

BOOST_AUTO_TEST_CASE(staged_files_change_nothing_until_committed) {
  const fs::path file = write("a", "old");
  {
    StagedFiles abandoned;
    abandoned.add(file, "lost");
    BOOST_CHECK_THROW(abandoned.add(file / "b", "below a file"), std::system_error);
  }
  BOOST_TEST(files_in(file.parent_path()) == 1);
  StagedFiles files;
  files.add(file, "new");
  BOOST_CHECK(contents_of(file) == "old");
  files.commit();
  BOOST_CHECK(contents_of(file) == "new");
  BOOST_TEST(files_in(file.parent_path()) == 1);
}

BOOST_AUTO_TEST_CASE(a_folder_has_one_writer) {
  const fs::path folder = write("a", "").parent_path();
  {
    const FolderLock lock(folder, FolderLock::IfBusy::fail);
    BOOST_CHECK_THROW(FolderLock(folder, FolderLock::IfBusy::fail), FolderBusy);
  }
  BOOST_CHECK_NO_THROW(FolderLock(folder, FolderLock::IfBusy::fail));
  BOOST_TEST(files_in(folder) == 1);
}

BOOST_AUTO_TEST_CASE(digests_are_those_of_fnv_1a) {
  BOOST_TEST(digest_of("") == "cbf29ce484222325");
  BOOST_TEST(digest_of("foobar") == "85944171f73967e8");
}

BOOST_AUTO_TEST_CASE(arrays_of_any_shape_read_back) {
  testing::Random random(2);
  using Shape = std::pair<std::size_t, std::size_t>;
  for (const auto& [rows, columns] :
       {Shape{0, 0}, Shape{0, 5}, Shape{1, 0}, Shape{1, 1}, Shape{7, 13}, Shape{101, 3001}}) {
    const Matrix array = random.matrix(rows, columns);
    const std::string bytes = file_with(array);
    BOOST_CHECK(bytes == file_with(array));
    BOOST_CHECK(Hdf5Reader(write("a.h5", bytes), test_format).array("group/array") == array);
  }
}

BOOST_AUTO_TEST_CASE(a_damaged_byte_is_noticed_or_harmless) {
#ifdef __SANITIZE_ADDRESS__
  // HDF5 1.10 leaks each header that fails its checksum. Our own handles are counted below.
  H5garbage_collect();
  const __lsan::ScopedDisabler library_leaks;
#endif
  testing::Random random(3);
  const Matrix array = random.matrix(9, 11);
  const std::string whole = file_with(array);
  int noticed = 0;
  for (std::size_t place = 0; place < whole.size(); place += random.count(1, 9)) {
    std::string bytes = whole;
    bytes[place] = static_cast<char>(bytes[place] ^ (1 << random.count(0, 7)));
    try {
      const Hdf5Reader reader(write("a.h5", bytes), test_format);
      BOOST_TEST((reader.array("group/array") == array && reader.text("title") == "Café"),
                 "misread after a change of byte " << place);
    } catch (const InputError&) {
      ++noticed;
    }
  }
  BOOST_TEST(noticed > 100);
  BOOST_TEST(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL) == 0);
}

BOOST_AUTO_TEST_CASE(the_host_and_a_reader_may_hold_a_file_at_once) {
  const Matrix array = testing::Random(4).matrix(3, 3);
  const fs::path path = write("a.h5", file_with(array));
  for (const bool locks : {false, true}) {
    for (const bool ignores_disabled_locks : {false, true}) {
      const Hdf5Handle access(H5Pcreate(H5P_FILE_ACCESS));
      H5Pset_file_locking(access.id(), locks, ignores_disabled_locks);
      const auto host = [&] {
        return Hdf5Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access.id()));
      };
      {
        const Hdf5Reader first(path, test_format);
        BOOST_CHECK_NO_THROW(host());
      }
      const Hdf5Handle first = host();
      BOOST_CHECK(Hdf5Reader(path, test_format).array("group/array") == array);
    }
  }
}

BOOST_AUTO_TEST_CASE(other_files_are_named_for_what_they_are) {
  const std::string whole = file_with(Matrix(3, 3));
  const auto refuse = [&](std::string_view bytes, FileFormat format, std::string_view cause) {
    check_refusal([&] { Hdf5Reader(write("a.h5", bytes), format); }, {"a.h5", cause});
  };
  for (std::size_t size = 0; size < whole.size(); size += 97) {
    refuse(whole.substr(0, size), test_format, "truncated");
  }
  refuse("x,density\n", test_format, "not HDF5");
  refuse(whole, {"bifikin other", 2}, "not a bifikin other file");
  refuse(whole, {"bifikin test", 1}, "newer bifikin");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace bifikin::detail
