#pragma once

#include <cstddef>
#include <optional>

namespace bifikin::detail {

/// The bytes that this process may still map under `ulimit -v` and `ulimit -d`, or nothing if
/// neither is set. It uses system calls only, so it also works before libraries are initialised.
std::optional<std::size_t> address_space_left();

}  // namespace bifikin::detail
