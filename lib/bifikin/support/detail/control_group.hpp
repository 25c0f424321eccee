#pragma once

#include <filesystem>

namespace bifikin::detail {

/// The bytes of memory that Linux control groups, of version 1 or 2, allow a process; infinity if
/// they set no limit. `membership` lists its groups, which are folders below `root`.
double control_group_limit(const std::filesystem::path& membership = "/proc/self/cgroup",
                           const std::filesystem::path& root = "/sys/fs/cgroup");

}  // namespace bifikin::detail
