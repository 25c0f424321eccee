#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "bifikin/grid/grids.hpp"

namespace bifikin::detail {

/// x and y.
using Point = std::array<double, 2>;
/// Its range along x, and along y.
using Rectangle = std::array<std::array<double, 2>, 2>;

/// Cells of gas in a row along one axis, from one boundary to the next. Face i is before cell i.
struct Line {
  [[nodiscard]] double length() const { return std::accumulate(widths.begin(), widths.end(), 0.0); }

  std::size_t axis = 0;
  std::vector<std::size_t> cells;
  std::vector<double> widths;
  /// That of the whole axis.
  double least_width = 0;
  /// The size of its faces, which is 1 in one dimension.
  double area = 1;
  /// True if it closes on itself.
  bool is_periodic = false;
};

/// A face through which gas passes into a side of the domain, or into a solid.
struct BoundaryFace {
  /// 0 to 3 for left, right, bottom and top, and from 4 on the solids.
  std::size_t boundary;
  std::size_t line;
  std::size_t face;
  /// 0 if the boundary lies before the gas, and 1 if it lies after.
  std::size_t side;
  /// The gas beside it.
  std::size_t cell;
  Point centre;
};

/// The cells that hold gas: those of one axis, or those of two less some rectangular solids. They
/// are numbered with x varying fastest.
class Mesh {
 public:
  static constexpr std::size_t no_cell = std::numeric_limits<std::size_t>::max();
  static constexpr std::size_t first_solid = 4;
  /// The numbers of a cell along x and y.
  using Place = std::array<std::size_t, 2>;
  /// A line, and a position in it.
  using Seat = std::array<std::size_t, 2>;

  /// One axis. It counts as a strip of unit height.
  Mesh(SpaceGrid x, bool is_periodic = false);  // NOLINT(*-explicit-*)
  /// A cell is solid if its centre is. Where solids overlap, it belongs to the last.
  Mesh(SpaceGrid x, SpaceGrid y, std::vector<Rectangle> solids, std::array<bool, 2> is_periodic);

  [[nodiscard]] std::size_t dimensions() const { return dimensions_; }
  [[nodiscard]] const SpaceGrid& axis(std::size_t a) const { return axes_.at(a); }
  [[nodiscard]] std::span<const Rectangle> solids() const { return solids_; }

  [[nodiscard]] std::size_t cells() const { return places_.size(); }
  [[nodiscard]] std::span<const double> volumes() const { return volumes_; }
  [[nodiscard]] std::span<const Point> centres() const { return centres_; }
  [[nodiscard]] double total_volume() const { return total_volume_; }
  /// The length of the longest axis.
  [[nodiscard]] double extent() const;
  [[nodiscard]] const Place& place(std::size_t cell) const { return places_[cell]; }
  [[nodiscard]] double width(std::size_t cell, std::size_t a) const {
    return axes_[a].widths()[places_[cell][a]];
  }
  /// `no_cell` in a solid, and outside the domain.
  [[nodiscard]] std::size_t cell_at(const Place& place) const;
  [[nodiscard]] bool are_neighbours(std::size_t a, std::size_t b) const;
  /// Such as "x = 0.5, y = 1", for a message.
  [[nodiscard]] std::string describe(const Point& point) const;

  /// Those along x come first. A periodic line that a solid cuts goes on through the periodic side.
  [[nodiscard]] std::span<const Line> lines() const { return lines_; }
  [[nodiscard]] const Seat& seat(std::size_t cell, std::size_t a) const { return seats_[a][cell]; }
  /// End 2n + side is that of line n.
  [[nodiscard]] std::span<const BoundaryFace> ends() const {
    return std::span(boundary_faces_).first(2 * lines_.size());
  }
  /// The ends, and then the places where a line goes on through a periodic side.
  [[nodiscard]] std::span<const BoundaryFace> boundary_faces() const { return boundary_faces_; }
  /// The sides and the solids.
  [[nodiscard]] std::size_t boundaries() const { return 2 * dimensions_ + solids_.size(); }
  /// By cell, the least number of a cell that its gas can reach.
  [[nodiscard]] std::vector<std::size_t> regions() const;

 private:
  void build(std::array<bool, 2> is_periodic);
  /// The boundary that a place belongs to, or `no_cell` if it holds gas.
  [[nodiscard]] std::size_t solid_at(const Place& place) const;
  void add_lines(std::size_t a, std::size_t across, bool is_periodic,
                 std::vector<BoundaryFace>& seams);

  std::size_t dimensions_;
  std::array<SpaceGrid, 2> axes_;
  std::vector<Rectangle> solids_;
  std::vector<std::size_t> cell_by_place_;
  std::vector<Place> places_;
  std::vector<double> volumes_;
  std::vector<Point> centres_;
  double total_volume_ = 0;
  std::vector<Line> lines_;
  std::array<std::vector<Seat>, 2> seats_;
  std::vector<BoundaryFace> boundary_faces_;
};

/// "left", "right", "bottom", "top", "solid-1", ...
std::string boundary_name(std::size_t boundary);

}  // namespace bifikin::detail
