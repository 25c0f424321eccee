// Lets a program start under `ulimit -v` or `ulimit -d`, as batch systems set them.
//
// While it is loaded, OpenBLAS maps a buffer for each of OMP_NUM_THREADS, or else for each core,
// and hangs if they do not fit. bifikin never uses OpenBLAS's threads. So under a limit the program
// starts itself again with OMP_NUM_THREADS=1, and takes that back once the libraries are loaded.
#include <omp.h>
#include <sys/auxv.h>
#include <unistd.h>

#include <cstdlib>
#include <string_view>
#include <vector>

#include "bifikin/support/detail/address_space.hpp"
#include "bifikin/support/detail/blas_turn.hpp"

// Ends OpenBLAS's threads and gives their buffers to its callers. Its serial build has none.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" [[gnu::weak]] int blas_thread_shutdown_();

namespace {

/// These go before the user's variables, where they hide any of the same name.
constexpr const char* restart_mark = "BIFIKIN_RESTARTED=1";
constexpr const char* one_thread = "OMP_NUM_THREADS=1";

bool was_restarted(char** environment) {
  return environment[0] != nullptr && environment[0] == std::string_view(restart_mark) &&
         environment[1] != nullptr;
}

void before_libraries(int /*count*/, char** words, char** environment) {
  const auto room = bifikin::detail::address_space_left();
  if (!room || was_restarted(environment)) {
    return;
  }
  // One buffer is mapped in any case, and BlasTurn asks for the room of another.
  if (*room < 2 * bifikin::detail::blas_buffer_bytes) {
    constexpr std::string_view message =
        "bifikin: the address space is too small for OpenBLAS; raise ulimit -v and ulimit -d to "
        "500000 or more\n";
    [[maybe_unused]] const auto written = ::write(STDERR_FILENO, message.data(), message.size());
    ::_exit(1);
  }
  std::vector<const char*> changed{restart_mark, one_thread};
  for (; *environment != nullptr; ++environment) {
    changed.push_back(*environment);
  }
  changed.push_back(nullptr);
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel passes the program's path as a number.
  const auto* program = reinterpret_cast<const char*>(::getauxval(AT_EXECFN));
  ::execve(program, words, const_cast<char**>(changed.data()));
}

[[gnu::used, gnu::section(".preinit_array")]] const auto run_first = &before_libraries;

[[gnu::constructor]] void after_libraries() {
  if (was_restarted(environ)) {
    environ += 2;
    const char* chosen = std::getenv("OMP_NUM_THREADS");
    const int threads = chosen != nullptr ? std::atoi(chosen) : 0;
    omp_set_num_threads(threads > 0 ? threads : omp_get_num_procs());
    if (blas_thread_shutdown_ != nullptr) {
      blas_thread_shutdown_();
    }
  }
}

}  // namespace
