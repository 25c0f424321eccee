#pragma once

#include <cstdint>

namespace bifikin::python {

/// An extension of x86-64, and where the instruction CPUID reports it.
struct InstructionSet {
  enum Register { eax, ebx, ecx, edx };

  const char* name = nullptr;
  /// True if the library was compiled for it.
  bool is_used = false;
  unsigned leaf = 0;
  unsigned subleaf = 0;
  Register answer = eax;
  unsigned bit = 0;
  /// The registers that the system must have enabled, as bits of XCR0.
  std::uint32_t state = 0;
};

/// Those that a compiler may use without being asked. The list ends with one that has no name.
extern const InstructionSet instruction_sets[];

}  // namespace bifikin::python
