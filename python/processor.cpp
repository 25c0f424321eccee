// The module _processor, whose import fails on a processor that cannot run _core. It is a file of
// its own, compiled for any processor, because merely loading _core runs static initialisers.
#include <Python.h>

#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include <array>
#include <string>

#include "instruction_sets.hpp"

namespace bifikin::python {
namespace {

#if defined(__x86_64__)
bool is_reported(const InstructionSet& set) {
  std::array<unsigned, 4> answers{};
  auto& [a, b, c, d] = answers;
  return __get_cpuid_count(set.leaf, set.subleaf, &a, &b, &c, &d) != 0 &&
         ((answers.at(set.answer) >> set.bit) & 1U) != 0;
}

std::uint32_t enabled_state() {
  std::uint32_t state = 0;
  if (is_reported({.name = "OSXSAVE", .leaf = 1, .answer = InstructionSet::ecx, .bit = 27})) {
    asm volatile("xgetbv" : "=a"(state) : "c"(0) : "edx");
  }
  return state;
}

bool is_available(const InstructionSet& set) {
  return is_reported(set) && (enabled_state() & set.state) == set.state;
}
#else
bool is_available(const InstructionSet& /*set*/) {
  return false;
}
#endif

std::string missing_sets() {
  std::string names;
  for (const InstructionSet* set = instruction_sets; set->name != nullptr; ++set) {
    if (set->is_used && !is_available(*set)) {
      names.append(names.empty() ? "" : ", ").append(set->name);
    }
  }
  return names;
}

}  // namespace
}  // namespace bifikin::python

PyMODINIT_FUNC PyInit__processor() {  // NOLINT(readability-identifier-naming)
  if (const std::string missing = bifikin::python::missing_sets(); !missing.empty()) {
    return PyErr_Format(
        PyExc_ImportError,
        "bifikin was compiled for instructions that this processor lacks: %s. Build it again on "
        "this machine, from a clean checkout; pip needs --force-reinstall --no-deps "
        "--no-cache-dir. For a slower build that runs on any processor, also give "
        "-DBIFIKIN_PORTABLE=ON in the variable CMAKE_ARGS for pip, or CMAKE_FLAGS for make",
        missing.c_str());
  }
  static PyModuleDef definition{
      PyModuleDef_HEAD_INIT, "_processor", nullptr, 0, nullptr, nullptr, nullptr, nullptr, nullptr};
  return PyModuleDef_Init(&definition);
}
