#pragma once

#include <cassert>
#include <cstddef>
#include <map>
#include <new>
#include <span>
#include <string>
#include <vector>

namespace bifikin {

namespace detail {

/// Doubles in a cache line, and in the widest vector register.
inline constexpr std::size_t lane_count = 8;

/// Asks the system for huge pages, which make passes over a large array faster. Returns `memory`.
void* prefer_huge_pages(void* memory, std::size_t bytes);

template <class T>
struct CacheAlignedAllocator {
  using value_type = T;
  static constexpr std::align_val_t alignment{lane_count * sizeof(double)};

  CacheAlignedAllocator() = default;
  template <class U>
  explicit CacheAlignedAllocator(const CacheAlignedAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    const std::size_t bytes = count * sizeof(T);
    return static_cast<T*>(prefer_huge_pages(::operator new(bytes, alignment), bytes));
  }
  void deallocate(T* memory, std::size_t /*count*/) { ::operator delete(memory, alignment); }
  bool operator==(const CacheAlignedAllocator&) const = default;
};

}  // namespace detail

/// A list of cells or of velocities.
using Indices = std::span<const std::size_t>;

/// A dense row-major matrix whose rows start on cache lines. A distribution f has one row a cell
/// and one column a velocity.
class Matrix {
 public:
  Matrix() = default;
  /// A matrix of zeros.
  Matrix(std::size_t rows, std::size_t columns) { reshape(rows, columns); }

  /// Allocates only to grow past every earlier size. Rows keep their values if the number of
  /// columns stays; all other values are unspecified.
  void reshape(std::size_t rows, std::size_t columns);
  /// Sets memory aside, so that reshaping up to this size does not allocate.
  void reserve(std::size_t rows, std::size_t columns);
  void fill(double value);

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  /// The distance between rows: the leading dimension of BLAS.
  [[nodiscard]] std::size_t stride() const { return stride_; }

  [[nodiscard]] double* data() { return values_.data(); }
  [[nodiscard]] const double* data() const { return values_.data(); }

  [[nodiscard]] std::span<double> row(std::size_t i) {
    assert(i < rows_);
    return {data() + i * stride_, columns_};
  }
  [[nodiscard]] std::span<const double> row(std::size_t i) const {
    assert(i < rows_);
    return {data() + i * stride_, columns_};
  }
  double& operator()(std::size_t i, std::size_t j) {
    assert(i < rows_ && j < columns_);
    return values_[i * stride_ + j];
  }
  double operator()(std::size_t i, std::size_t j) const {
    assert(i < rows_ && j < columns_);
    return values_[i * stride_ + j];
  }

  /// True if shapes and values are equal.
  bool operator==(const Matrix& other) const;

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::size_t stride_ = 0;
  std::vector<double, detail::CacheAlignedAllocator<double>> values_;
};

/// Named arrays that hold all a run needs to go on. An array may be empty.
using State = std::map<std::string, Matrix>;

/// Named columns of numbers, as in a CSV file.
struct Table {
  std::vector<std::string> names;
  Matrix values;
};

/// ‖f - reference‖₁ / ‖reference‖₁. Throws InputError if the shapes differ.
double relative_distance(const Matrix& f, const Matrix& reference);

}  // namespace bifikin
