#include "bifikin/steady/detail/sweep.hpp"

#include <algorithm>

#include "bifikin/support/detail/lane_math.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

/// The sums of a node for each component. For f they are the monomials, then the mass. For r they
/// are ∫k dv and ∫v k dv, then ∫v g dv and ∫|v|² g dv.
constexpr std::size_t sums_by_node = 2 * lane_count;

/// Within a fan, Grad's monomials are multiples of 1, r, r², z² and r|v|², and of z, rz and z|v|²,
/// which an f that is even in z lacks.
constexpr std::size_t fan_terms = 8;
constexpr std::size_t even_fan_terms = 5;
constexpr std::array<std::size_t, monomial_count> term_of_monomial{0, 1, 1, 1, 2, 2, 2,
                                                                   2, 2, 2, 4, 4, 4};
using FanPolynomial = std::array<double, fan_terms>;

/// `of_axis` has the monomials of the fan's e, which has no z unless z is 0 throughout.
[[gnu::always_inline]] inline FanPolynomial in_fan(const Monomials& p, const Monomials& of_axis) {
  FanPolynomial terms{p[0], 0, 0, p[6], 0, p[3], p[8] * of_axis[1] + p[9] * of_axis[2], p[12]};
#pragma GCC unroll 12
  for (std::size_t m = 1; m < monomial_count; ++m) {
    terms[term_of_monomial[m]] += p[m] * of_axis[m];
  }
  return terms;
}

/// The transpose of that: adds the moments with the monomials, from those with the terms.
[[gnu::always_inline]] inline void add_from_fan(const FanPolynomial& terms,
                                                const Monomials& of_axis, double* sums) {
#pragma GCC unroll 13
  for (std::size_t m = 0; m < monomial_count; ++m) {
    sums[m] += terms[term_of_monomial[m]] * of_axis[m];
  }
  sums[3] += terms[5];
  sums[6] += terms[3];
  sums[8] += terms[6] * of_axis[1];
  sums[9] += terms[6] * of_axis[2];
  sums[12] += terms[7];
}

template <bool IsEven>
[[gnu::always_inline]] inline Lanes value_in_fan(const FanPolynomial& p, const Lanes& r,
                                                 const Lanes& z) {
  const Lanes z_squared = z * z;
  const Lanes square = r * r + z_squared;
  const Lanes even = (p[4] * square + p[2] * r + p[1]) * r + (p[3] * z_squared + p[0]);
  return IsEven ? even : even + (p[7] * square + p[6] * r + p[5]) * z;
}

/// Gauss's elimination for (matrix + diag(diagonal)) x = b, in place. It needs no pivoting, since
/// the leading minors of the upwind matrix are positive. Several systems go step by step together,
/// so that one is worked on while another waits for its division.
template <std::size_t N, std::size_t Systems>
[[gnu::always_inline]] inline void eliminate(
    const std::array<std::array<double, N>, N>& matrix,
    const std::array<std::array<Lanes, N>, Systems>& diagonals,
    std::array<std::array<Lanes, N>, Systems>& sides) {
  // Row by row, which keeps only the upper factor, with a unit diagonal.
  std::array<std::array<std::array<Lanes, N>, N>, Systems> uppers;
#pragma GCC unroll 20
  for (std::size_t step = 0; step < N * Systems; ++step) {
    const std::size_t i = step / Systems;
    auto& upper = uppers[step % Systems];
    auto& b = sides[step % Systems];
    std::array<Lanes, N> row;
#pragma GCC unroll 10
    for (std::size_t j = 0; j < N; ++j) {
      row[j] = j == i ? diagonals[step % Systems][i] + matrix[i][j] : broadcast(matrix[i][j]);
    }
#pragma GCC unroll 10
    for (std::size_t k = 0; k < i; ++k) {
#pragma GCC unroll 10
      for (std::size_t j = k + 1; j < N; ++j) {
        row[j] = row[j] - row[k] * upper[k][j];
      }
      b[i] = b[i] - row[k] * b[k];
    }
    const Lanes inverse = broadcast(1) / row[i];
#pragma GCC unroll 10
    for (std::size_t j = i + 1; j < N; ++j) {
      upper[i][j] = inverse * row[j];
    }
    b[i] = inverse * b[i];
  }
#pragma GCC unroll 20
  for (std::size_t done = 1; done <= (N - 1) * Systems; ++done) {
    const std::size_t step = N * Systems - done;
    auto& b = sides[step % Systems];
#pragma GCC unroll 10
    for (std::size_t i = 0; i < step / Systems; ++i) {
      b[i] = b[i] - uppers[step % Systems][i][step / Systems] * b[step / Systems];
    }
  }
}

/// Gives all of f the sign of its loss Σ weight f, and keeps that loss. A corner with a negative
/// weight has no say in that, which keeps the change continuous; its part is spread evenly.
template <std::size_t N>
[[gnu::always_inline]] inline std::array<Lanes, N> with_one_sign(
    const std::array<Lanes, N>& weights, const std::array<Lanes, N>& f) {
  Lanes loss{};
  Lanes whole{};
  for (std::size_t a = 0; a < N; ++a) {
    loss += greater(weights[a], Lanes{}) * f[a];
    whole += weights[a];
  }
  std::array<Lanes, N> result;
  Lanes kept{};
  for (std::size_t a = 0; a < N; ++a) {
    result[a] = where_positive(loss, greater(f[a], Lanes{}), lesser(f[a], Lanes{}));
    kept += greater(weights[a], Lanes{}) * result[a];
  }
  const Lanes scale = where_positive(magnitude(kept), loss / kept, Lanes{});
  Lanes owed{};
  for (std::size_t a = 0; a < N; ++a) {
    result[a] = scale * result[a];
    owed += lesser(weights[a], Lanes{}) * (f[a] - result[a]);
  }
  const Lanes spread = where_positive(whole, owed / whole, Lanes{});
  for (Lanes& value : result) {
    value += spread;
  }
  return result;
}

}  // namespace

/// The sweep of one fan. Divided by r, the equations of a cell are
///
///   (A + ν/r) g = (F + s)/r - A E + Σ_j max(-e·n_j, 0) L_j f_upwind,
///
/// where A is the same for all its velocities; see CellOperator. Around an axis the left side gains
/// T f/y; see AngularDerivative. E is known at all angles, so only g needs differences there.
template <std::size_t Dimensions, bool IsEven, bool IsAxisymmetric>
class Sweep::Kernel {
 public:
  static constexpr std::size_t nodes = nodes_of_simplex(Dimensions);
  static constexpr std::size_t faces = Dimensions + 1;
  static constexpr std::size_t face_nodes = nodes_of_simplex(Dimensions - 1);

  Kernel(Sweep& sweep, std::span<const Source> sources, std::span<const double> limiting,
         const OrdinateField& s, const Matrix& entering, std::span<double> scratch)
      : sweep_(sweep),
        mesh_(*sweep.mesh_),
        all_sources_(sources),
        limiting_(limiting),
        s_(s),
        entering_(entering),
        count_(sweep.ordinates_->radial().size()),
        radial_(sweep.ordinates_->radial().data()),
        lateral_(sweep.ordinates_->lateral().data()),
        zeros_(scratch.data()),
        slowness_(zeros_ + count_),
        target_(slowness_ + count_),
        frequency_(target_ + nodes * count_),
        gain_(frequency_ + nodes * count_),
        turned_(gain_ + nodes * count_),
        f_(turned_ + nodes * count_),
        unbalanced_(f_ + mesh_.nodes() * count_) {
    std::transform(radial_, radial_ + count_, slowness_, [](double r) { return 1 / r; });
    std::fill_n(zeros_, count_, 0.0);
    for (std::size_t n = 0; IsAxisymmetric && n < earlier_targets_.size(); ++n) {
      earlier_targets_.at(n) = unbalanced_ + (n + 1) * mesh_.nodes() * count_;
    }
  }

  /// For a single fan, or a cone.
  void run(std::span<const std::size_t> fans, double* sums) {
    for (component_ = 0; component_ < sweep_.departures_.size(); ++component_) {
      sources_ = all_sources_.subspan(component_ * mesh_.nodes(), mesh_.nodes());
      if constexpr (IsAxisymmetric) {
        std::fill_n(unbalanced_, mesh_.nodes() * count_, 0.0);
      }
      for (const std::size_t fan : fans) {
        is_last_ = fan == fans.back();
        run(fan, sums + component_ * mesh_.nodes() * sums_by_node);
        std::rotate(earlier_targets_.begin(), earlier_targets_.end() - 1, earlier_targets_.end());
      }
    }
  }

 private:
  using Nodal = std::array<Lanes, nodes>;
  using Square = std::array<std::array<double, nodes>, nodes>;

  void run(std::size_t fan, double* sums) {
    fan_ = fan;
    unit_ = sweep_.ordinates_->fans()[fan];
    monomials_ = monomials_of(unit_[0], unit_[1], unit_[2], 1.0);
    g_ = departure().row(fan).data();
    column_ = component_ * sweep_.ordinates_->size() + fan * count_;
    row_ = IsAxisymmetric ? &(*sweep_.turning_)[fan] : nullptr;
    for (const std::size_t cell : sweep_.orders_[fan]) {
      form_matrix(cell);
      for (std::size_t a = 0; a < nodes; ++a) {
        form_source(cell * nodes + a, a);
      }
      std::size_t k = 0;
      for (; k + 2 * lane_count <= count_; k += 2 * lane_count) {
        solve<2>(cell, k);
      }
      if (k < count_) {
        solve<1>(cell, k);
      }
      if (limiting_[cell] > 0) {
        limit(cell, limiting_[cell]);
      }
      for (std::size_t a = 0; a < nodes; ++a) {
        const std::size_t node = cell * nodes + a;
        if (component_ == 0) {
          add_moments(node, a * count_, sums + node * sums_by_node);
        } else {
          add_rotational_moments(node, sums + node * sums_by_node);
        }
      }
    }
    for (std::size_t n = 0; n < mesh_.boundary().size(); ++n) {
      std::copy_n(f_ + mesh_.boundary()[n].node * count_, count_, &sweep_.trace_(n, column_));
    }
  }

  [[gnu::always_inline]] void form_matrix(std::size_t cell) {
    form_ = &mesh_.form(cell);
#pragma GCC unroll 100
    for (std::size_t n = 0; n < nodes * nodes; ++n) {
      double entry = IsAxisymmetric ? row_->own * form_->inverse_radius[n / nodes][n % nodes] : 0.0;
      for (std::size_t axis = 0; axis < Dimensions; ++axis) {
        entry += unit_[axis] * form_->gradient[axis][n / nodes][n % nodes];
      }
      matrix_[n / nodes][n % nodes] = entry;
    }
    leaving_weights_ = {};
    inflows_ = 0;
    for (std::size_t c = 0; c < faces; ++c) {
      const std::size_t* const on_face = mesh_.element().on_face[c].data();
      for (std::size_t j = 0; j < face_nodes; ++j) {
        const CellOperator::FaceNode& at = form_->faces[c][j];
        const double outflow = SimplexMesh::outflow(at.normal, unit_);
        if (outflow >= 0) {
          leaving_weights_[on_face[j]] += outflow * at.area;
          continue;
        }
#pragma GCC unroll 10
        for (std::size_t a = 0; a < nodes; ++a) {
          matrix_[a][on_face[j]] += intake_[inflows_][a] = -outflow * at.lift[a];
        }
        const std::size_t other = mesh_.across(cell, c)[j];
        upwind_[inflows_++] = other < mesh_.nodes()
                                  ? f_ + other * count_
                                  : &entering_.row(other - mesh_.nodes())[column_];
      }
    }
  }

  /// Writes E, ν over the rate, and F + s.
  [[gnu::always_inline]] void form_source(std::size_t node, std::size_t a) {
    const std::size_t first = a * count_;
    const Source& source = sources_[node];
    const FanPolynomial target = in_fan(source.target, monomials_);
    // |c|²/2 = (r - along)² + (z - aside)² + rest, for r, z and the bulk velocity in these units.
    const double scale = std::sqrt(source.coldness / 2);
    const double along = scale * inner(source.bulk, unit_);
    const double aside = IsEven ? 0.0 : scale * source.bulk[2];
    const double rest = std::max(
        scale * scale * inner(source.bulk, source.bulk) - along * along - aside * aside, 0.0);
    const double at_rest = sweep_.rates_.at_rest;
    const double growth = 2 * sweep_.rates_.growth;
    const std::size_t count = count_;
    const double* const radial = radial_;
    const double* const lateral = lateral_;
    double* const values = target_ + first;
    double* const frequency = frequency_ + first;
    const auto exponent_at = [=](std::size_t k) {
      const Lanes r = scale * load(radial + k) - along;
      const Lanes z = scale * load(lateral + k) - aside;
      return r * r + (z * z + rest);
    };
    const FanPolynomial turned = IsAxisymmetric ? turned_target(source, target) : FanPolynomial{};
    const double share = IsAxisymmetric ? exact_share(source) : 0.0;
    for (std::size_t k = 0; k < count; k += lane_count) {
      const Lanes exponent = exponent_at(k);
      const Lanes r = load(radial + k);
      const Lanes maxwellian = decay(exponent);
      const Lanes value = maxwellian * value_in_fan<IsEven>(target, r, load(lateral + k));
      store(values + k, value);
      if constexpr (IsAxisymmetric) {
        const Lanes slope = (((turned[3] * r + turned[2]) * r + turned[1]) * r + turned[0]) * r;
        store(turned_ + first + k, turn(node * count + k, value, maxwellian * slope, share));
      }
      store(frequency + k,
            growth == 0 ? broadcast(at_rest) : square_root(growth * exponent + at_rest * at_rest));
    }
    const double* const fixed = s_.is_empty() ? zeros_ : &s_.rows().row(fan_)[node * count];
    gains_[a] = fixed;
    if (sweep_.has_force_) {
      const FanPolynomial force = in_fan(source.force, monomials_);
      for (std::size_t k = 0; k < count; k += lane_count) {
        store(gain_ + first + k, load(fixed + k) + decay(exponent_at(k)) *
                                                       value_in_fan<IsEven>(force, load(radial + k),
                                                                            load(lateral + k)));
      }
      gains_[a] = gain_ + first;
    }
    if (component_ > 0) {
      form_rotational_source(node, a);
    }
  }

  /// Turns the frequency and the gain of f into those of r.
  [[gnu::always_inline]] void form_rotational_source(std::size_t node, std::size_t a) {
    const double theta = sources_[node].theta;
    const double own_rate = sources_[node].rate;
    const double rate = all_sources_[node].rate;
    const double* const g = departure_of_f(node);
    const double* const of_f = gains_[a];
    double* const frequency = frequency_ + a * count_;
    double* const gain = gain_ + a * count_;
    for (std::size_t k = 0, count = count_; k < count; k += lane_count) {
      store(gain + k, theta * (load(of_f + k) +
                               (broadcast(own_rate) - rate * load(frequency + k)) * load(g + k)));
      store(frequency + k, broadcast(1));
    }
    gains_[a] = gain;
  }

  [[nodiscard]] Matrix& departure() const {
    return sweep_.departures_[component_].rows();
  }
  [[nodiscard]] const double* departure_of_f(std::size_t node) const {
    return &sweep_.departure().rows().row(fan_)[node * count_];
  }

  /// T E over the Maxwellian, as the factors on r to r⁴.
  [[gnu::always_inline]] FanPolynomial turned_target(const Source& source,
                                                     const FanPolynomial& target) const {
    const Monomials& turned = row_->of_monomials;
    const FanPolynomial own = in_fan(source.target, turned);
    const double drift = source.coldness * inner(source.bulk, {turned[1], turned[2], turned[3]});
    return {own[1] + drift * target[0], own[2] + drift * target[1], own[4] + drift * target[2],
            drift * target[4]};
  }

  /// The share of T E that is taken exactly. That is all of it unless E is so fast across the axis
  /// that its peak lies between two angles, where its slope says nothing about the flux.
  [[gnu::always_inline]] double exact_share(const Source& source) const {
    const auto [u_x, u_y, u_z] = source.bulk;
    const double gap = sweep_.turning_->mean_gap();
    // The square of the gap over the width of the peak.
    const double sharpness = (u_y * u_y + u_z * u_z) * source.coldness * gap * gap;
    const double t = std::clamp((sharpness - 0.1) / 0.4, 0.0, 1.0);
    return 1 - t * t * (3 - 2 * t);
  }

  /// T f at a place of the field, less the part that the matrix holds. `exact` is T E.
  [[gnu::always_inline]] Lanes turn(std::size_t place, const Lanes& target, Lanes exact,
                                    double share) const {
    // T E - e_y E sums to 0 over a cone, but for the error of the rule. The last fan takes that up.
    const double weight = sweep_.ordinates_->tests(fan_)[0];
    const Lanes unbalanced = load(unbalanced_ + place) + weight * (exact - unit_[1] * target);
    store(unbalanced_ + place, unbalanced);
    exact = exact - (is_last_ ? 1 / weight : 0.0) * unbalanced;
    Lanes turned = share * (exact - row_->own * target);
    for (std::size_t n = 0; n < row_->count; ++n) {
      turned += row_->factors[n] * (load(&departure().row(row_->earlier[n])[place]) +
                                    (1 - share) * load(earlier_targets_[n] + place));
    }
    store(earlier_targets_.back() + place, target);
    return turned;
  }

  /// Solves for so many sets of lanes, from velocity k on.
  template <std::size_t Sets>
  [[gnu::always_inline]] void solve(std::size_t cell, std::size_t k) {
    std::array<Nodal, Sets> diagonals;
    std::array<Nodal, Sets> g;
#pragma GCC unroll 2
    for (std::size_t set = 0; set < Sets; ++set) {
      form_system(cell, k + set * lane_count, diagonals[set], g[set]);
    }
    eliminate(matrix_, diagonals, g);
#pragma GCC unroll 2
    for (std::size_t set = 0; set < Sets; ++set) {
      keep(cell, k + set * lane_count, g[set]);
    }
  }

  [[gnu::always_inline]] void form_system(std::size_t cell, std::size_t k, Nodal& diagonal,
                                          Nodal& side) const {
    const Lanes slowness = load(slowness_ + k);
#pragma GCC unroll 10
    for (std::size_t a = 0; a < nodes; ++a) {
      diagonal[a] = opacity(cell, a, k);
      side[a] = slowness * load(gains_[a] + k);
#pragma GCC unroll 10
      for (std::size_t b = 0; b < nodes; ++b) {
        side[a] = side[a] - matrix_[a][b] * load(target_ + b * count_ + k);
        if constexpr (IsAxisymmetric) {
          side[a] = side[a] - form_->inverse_radius[a][b] * load(turned_ + b * count_ + k);
        }
      }
    }
    for (std::size_t n = 0; n < inflows_; ++n) {
      const Lanes upwind = load(upwind_[n] + k);
#pragma GCC unroll 10
      for (std::size_t a = 0; a < nodes; ++a) {
        side[a] += intake_[n][a] * upwind;
      }
    }
  }

  [[gnu::always_inline]] void keep(std::size_t cell, std::size_t k, const Nodal& g) {
    const std::size_t count = count_;
    double* const to_f = f_ + cell * nodes * count + k;
    double* const to_g = g_ + cell * nodes * count + k;
#pragma GCC unroll 10
    for (std::size_t a = 0; a < nodes; ++a) {
      store(to_f + a * count, load(target_ + a * count + k) + g[a]);
      store(to_g + a * count, g[a]);
    }
  }

  /// Gives the f of a cell the sign of its loss, by a share of the change that keeps that loss.
  void limit(std::size_t cell, double share) {
    for (std::size_t n = 0; IsAxisymmetric && n < nodes * nodes; ++n) {
      leaving_weights_[n % nodes] += (row_->own - unit_[1]) * form_->weights[n / nodes] *
                                     form_->inverse_radius[n / nodes][n % nodes];
    }
    double* const to_f = f_ + cell * nodes * count_;
    double* const to_g = g_ + cell * nodes * count_;
    for (std::size_t k = 0; k < count_; k += lane_count) {
      Nodal f;
      Lanes least{};
      for (std::size_t a = 0; a < nodes; ++a) {
        f[a] = load(to_f + a * count_ + k);
        least = lesser(least, f[a]);
      }
      if (!any_negative(least)) {
        continue;
      }
      Nodal weights;
      for (std::size_t a = 0; a < nodes; ++a) {
        weights[a] = form_->weights[a] * opacity(cell, a, k) + leaving_weights_[a];
      }
      const Nodal kept = with_one_sign(weights, f);
      for (std::size_t a = 0; a < nodes; ++a) {
        const Lanes change = share * (kept[a] - f[a]);
        store(to_f + a * count_ + k, f[a] + change);
        store(to_g + a * count_ + k, load(to_g + a * count_ + k) + change);
      }
    }
  }

  /// ν/r.
  [[gnu::always_inline]] Lanes opacity(std::size_t cell, std::size_t a, std::size_t k) const {
    return sources_[cell * nodes + a].rate * load(slowness_ + k) *
           load(frequency_ + a * count_ + k);
  }

  [[gnu::always_inline]] void add_moments(std::size_t node, std::size_t first, double* sums) const {
    const double* const weights = &sweep_.ordinates_->rule().weights()[fan_ * count_];
    std::array<Lanes, fan_terms> moments{};
    Lanes mass{};
    for (std::size_t k = 0; k < count_; k += lane_count) {
      const Lanes amount = load(weights + k) * load(g_ + node * count_ + k);
      const Lanes term = amount * load(frequency_ + first + k);
      const Lanes r = load(radial_ + k);
      const Lanes z = load(lateral_ + k);
      const Lanes with_r = term * r;
      const Lanes with_z = term * z;
      const Lanes square = r * r + z * z;
      mass += amount;
      moments[0] += term;
      moments[1] += with_r;
      moments[2] += with_r * r;
      moments[3] += with_z * z;
      moments[4] += with_r * square;
      if constexpr (!IsEven) {
        moments[5] += with_z;
        moments[6] += with_z * r;
        moments[7] += with_z * square;
      }
    }
    FanPolynomial terms{};
#pragma GCC unroll 8
    for (std::size_t n = 0; n < (IsEven ? even_fan_terms : fan_terms); ++n) {
      terms[n] = sum(moments[n]);
    }
    add_from_fan(terms, monomials_, sums);
    sums[monomial_count] += sum(mass);
  }

  [[gnu::always_inline]] void add_rotational_moments(std::size_t node, double* sums) const {
    const double* const weights = &sweep_.ordinates_->rule().weights()[fan_ * count_];
    const double* const g = departure_of_f(node);
    const double theta = sources_[node].theta;
    std::array<Lanes, 6> moments{};
    for (std::size_t k = 0; k < count_; k += lane_count) {
      const Lanes of_g = load(weights + k) * load(g + k);
      const Lanes of_k = load(weights + k) * load(g_ + node * count_ + k) - theta * of_g;
      const Lanes r = load(radial_ + k);
      const Lanes z = load(lateral_ + k);
      moments[0] += of_k;
      moments[1] += of_k * r;
      moments[2] += of_g * r;
      moments[3] += of_g * (r * r + z * z);
      if constexpr (!IsEven) {
        moments[4] += of_k * z;
        moments[5] += of_g * z;
      }
    }
    const std::array radial{sum(moments[1]), sum(moments[2])};
    sums[0] += sum(moments[0]);
    for (std::size_t axis = 0; axis < unit_.size(); ++axis) {
      sums[1 + axis] += radial[0] * unit_[axis];
      sums[4 + axis] += radial[1] * unit_[axis];
    }
    sums[7] += sum(moments[3]);
    if constexpr (!IsEven) {
      sums[3] += sum(moments[4]);
      sums[6] += sum(moments[5]);
    }
  }

  Sweep& sweep_;
  const SimplexMesh& mesh_;
  std::span<const Source> all_sources_;
  std::span<const double> limiting_;
  const OrdinateField& s_;
  const Matrix& entering_;

  // By velocity of a fan, and from `target_` on also by node of the cell or of the mesh.
  std::size_t count_;
  const double* radial_;
  const double* lateral_;
  double* zeros_;
  double* slowness_;
  double* target_;
  double* frequency_;
  double* gain_;
  double* turned_;
  double* f_;
  double* unbalanced_;
  /// E of the fans before this one in its cone, the latest first.
  std::array<double*, AngularDerivative::most_earlier> earlier_targets_{};
  double* g_ = nullptr;

  // Of the present component, fan and cell.
  std::size_t component_ = 0;
  std::span<const Source> sources_;
  /// Where the fan begins in a row of the boundary.
  std::size_t column_ = 0;
  std::size_t fan_ = 0;
  Velocity unit_{};
  Monomials monomials_{};
  const AngularDerivative::Row* row_ = nullptr;
  bool is_last_ = false;
  const CellOperator* form_ = nullptr;
  Square matrix_{};
  std::array<const double*, nodes> gains_{};
  /// The weight of each node in what leaves the cell.
  std::array<double, nodes> leaving_weights_{};
  /// For each upwind node, its f and the column |e·n_j| L_j.
  std::size_t inflows_ = 0;
  std::array<const double*, faces * face_nodes> upwind_{};
  std::array<std::array<double, nodes>, faces * face_nodes> intake_{};
};

Sweep::Sweep(const SimplexMesh& mesh, const Ordinates& ordinates, const RelaxationRates& rates,
             bool has_force, std::size_t components, std::size_t angular_order)
    : mesh_(&mesh),
      ordinates_(&ordinates),
      rates_(rates),
      has_force_(has_force),
      turning_(mesh.is_axisymmetric() ? std::optional(AngularDerivative(ordinates, angular_order))
                                      : std::nullopt),
      trace_(mesh.boundary().size(), components * ordinates.size()),
      sums_(std::clamp<std::size_t>(
                turning_ ? turning_->cones().size() : ordinates.fans().size() / 4 * 2, 2, 64),
            components * mesh.nodes() * sums_by_node),
      workspace_((2 + 4 * mesh.element().nodes +
                  (turning_ ? 2 + AngularDerivative::most_earlier : 1) * mesh.nodes()) *
                 ordinates.radial().size()) {
  while (departures_.size() < components) {
    departures_.emplace_back(ordinates, mesh.nodes());
  }
  for (const Velocity& fan : ordinates.fans()) {
    orders_.push_back(mesh.downwind(fan));
  }
}

void Sweep::begin() {
  parallel_for(sums_.rows(), [&](std::size_t group) { std::ranges::fill(sums_.row(group), 0.0); });
}

void Sweep::run(std::span<const std::size_t> fans, std::span<const Source> sources,
                std::span<const double> limiting, const OrdinateField& s, const Matrix& entering) {
  std::vector<std::span<const std::size_t>> chains;
  for (const std::size_t& fan : fans) {
    if (!turning_) {
      chains.emplace_back(&fan, 1);
    } else if (fan < turning_->cones().size()) {
      chains.emplace_back(turning_->cones()[fan]);
    }
  }
  const std::size_t groups = std::min(sums_.rows(), chains.size());
  workspace_.for_each(groups, [&](std::size_t group, std::span<double> scratch) {
    const auto run_with = [&](auto kernel) {
      for (std::size_t k = group; k < chains.size(); k += groups) {
        kernel.run(chains[k], sums_.row(group).data());
      }
    };
    if (mesh_->dimensions() == 1) {
      run_with(Kernel<1, true, false>(*this, sources, limiting, s, entering, scratch));
    } else if (turning_) {
      run_with(Kernel<2, true, true>(*this, sources, limiting, s, entering, scratch));
    } else if (ordinates_->sphere().quadrants[0] < 2) {
      run_with(Kernel<2, true, false>(*this, sources, limiting, s, entering, scratch));
    } else {
      run_with(Kernel<2, false, false>(*this, sources, limiting, s, entering, scratch));
    }
  });
}

Monomials Sweep::collision_moments(std::size_t node) const {
  Monomials moments{};
  for (std::size_t group = 0; group < sums_.rows(); ++group) {
    for (std::size_t m = 0; m < monomial_count; ++m) {
      moments[m] += sums_(group, node * sums_by_node + m);
    }
  }
  return moments;
}

std::array<Monomials, 2> Sweep::rotational_moments(std::size_t node) const {
  std::array<double, 8> own{};
  for (std::size_t group = 0; group < sums_.rows(); ++group) {
    add_scaled(1, sums_.row(group).subspan((mesh_->nodes() + node) * sums_by_node), own);
  }
  return {{{mass(node), own[4], own[5], own[6], own[7]}, {own[0], own[1], own[2], own[3]}}};
}

double Sweep::mass(std::size_t node) const {
  double mass = 0;
  for (std::size_t group = 0; group < sums_.rows(); ++group) {
    mass += sums_(group, node * sums_by_node + monomial_count);
  }
  return mass;
}

}  // namespace bifikin::detail
