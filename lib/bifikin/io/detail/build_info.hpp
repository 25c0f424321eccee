#pragma once

#include <string_view>

namespace bifikin::detail {

std::string_view version();
/// The commit that was built, or "unknown" outside a git checkout.
std::string_view commit();

}  // namespace bifikin::detail
