// Compiled with the library's flags to learn what they allow, so it must hold data and no code.
#include "instruction_sets.hpp"

// The compiler defines __AVX2__ as 1 if it may use AVX2, and so on.
#define BIFIKIN_QUOTE(text) #text
#define BIFIKIN_IS_ONE(macro) (BIFIKIN_QUOTE(macro)[0] == '1')
#define BIFIKIN_SET(name) #name, BIFIKIN_IS_ONE(__##name##__)

namespace bifikin::python {

using enum InstructionSet::Register;

constexpr unsigned extended = 0x80000001;
constexpr std::uint32_t ymm = 0x6;
constexpr std::uint32_t zmm = 0xE6;
constexpr std::uint32_t apx = 0x80000;

// __builtin_cpu_supports would be shorter, but in GCC 12 it finds nothing on processors of other
// makers than Intel and AMD, and Clang's knows few of these.
constinit const InstructionSet instruction_sets[] = {
    {BIFIKIN_SET(SSE3), 1, 0, ecx, 0},
    {BIFIKIN_SET(SSSE3), 1, 0, ecx, 9},
    {BIFIKIN_SET(SSE4_1), 1, 0, ecx, 19},
    {BIFIKIN_SET(SSE4_2), 1, 0, ecx, 20},
    {BIFIKIN_SET(MOVBE), 1, 0, ecx, 22},
    {BIFIKIN_SET(POPCNT), 1, 0, ecx, 23},
    {BIFIKIN_SET(LAHF_SAHF), extended, 0, ecx, 0},
    {BIFIKIN_SET(LZCNT), extended, 0, ecx, 5},
    {BIFIKIN_SET(SSE4A), extended, 0, ecx, 6},
    {BIFIKIN_SET(TBM), extended, 0, ecx, 21},
    {BIFIKIN_SET(BMI), 7, 0, ebx, 3},
    {BIFIKIN_SET(BMI2), 7, 0, ebx, 8},
    {BIFIKIN_SET(GFNI), 7, 0, ecx, 8},
    {BIFIKIN_SET(AVX), 1, 0, ecx, 28, ymm},
    {BIFIKIN_SET(FMA), 1, 0, ecx, 12, ymm},
    {BIFIKIN_SET(F16C), 1, 0, ecx, 29, ymm},
    {BIFIKIN_SET(XOP), extended, 0, ecx, 11, ymm},
    {BIFIKIN_SET(FMA4), extended, 0, ecx, 16, ymm},
    {BIFIKIN_SET(AVX2), 7, 0, ebx, 5, ymm},
    {BIFIKIN_SET(AVXVNNI), 7, 1, eax, 4, ymm},
    {BIFIKIN_SET(AVX512F), 7, 0, ebx, 16, zmm},
    {BIFIKIN_SET(AVX512DQ), 7, 0, ebx, 17, zmm},
    {BIFIKIN_SET(AVX512IFMA), 7, 0, ebx, 21, zmm},
    {BIFIKIN_SET(AVX512ER), 7, 0, ebx, 27, zmm},
    {BIFIKIN_SET(AVX512CD), 7, 0, ebx, 28, zmm},
    {BIFIKIN_SET(AVX512BW), 7, 0, ebx, 30, zmm},
    {BIFIKIN_SET(AVX512VL), 7, 0, ebx, 31, zmm},
    {BIFIKIN_SET(AVX512VBMI), 7, 0, ecx, 1, zmm},
    {BIFIKIN_SET(AVX512VBMI2), 7, 0, ecx, 6, zmm},
    {BIFIKIN_SET(AVX512VNNI), 7, 0, ecx, 11, zmm},
    {BIFIKIN_SET(AVX512BITALG), 7, 0, ecx, 12, zmm},
    {BIFIKIN_SET(AVX512VPOPCNTDQ), 7, 0, ecx, 14, zmm},
    {BIFIKIN_SET(AVX512FP16), 7, 0, edx, 23, zmm},
    {BIFIKIN_SET(AVX512BF16), 7, 1, eax, 5, zmm},
    {BIFIKIN_SET(APX_F), 7, 1, edx, 21, apx},
    {}};

}  // namespace bifikin::python
