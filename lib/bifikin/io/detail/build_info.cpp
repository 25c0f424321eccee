#include "bifikin/io/detail/build_info.hpp"

namespace bifikin::detail {

std::string_view version() {
  return BIFIKIN_VERSION;
}

std::string_view commit() {
  return BIFIKIN_COMMIT;
}

}  // namespace bifikin::detail
