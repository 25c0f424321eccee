#pragma once

#include <stdexcept>

namespace bifikin {

/// The case, a file or an argument is wrong. The command exits with status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The solution lost a positive, finite density or temperature. The command exits with status 3.
class Breakdown : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace bifikin
