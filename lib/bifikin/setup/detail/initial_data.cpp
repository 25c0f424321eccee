#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "bifikin/case/detail/case_keys.hpp"
#include "bifikin/case/detail/case_values.hpp"
#include "bifikin/case/detail/expression.hpp"
#include "bifikin/grid/detail/folding.hpp"
#include "bifikin/grid/detail/phase_space.hpp"
#include "bifikin/setup/detail/grid_fit.hpp"
#include "bifikin/setup/detail/initial_data.hpp"
#include "bifikin/setup/detail/initial_gas.hpp"
#include "bifikin/support/errors.hpp"

namespace bifikin::detail {
namespace {

/// What the grid misses of one term in each cell, and what to do about it.
struct Shortfall {
  std::string key;
  std::vector<Moments> missed;
  std::string advice;
};

/// Sums the terms of the initial data, and compares the sum with what the terms describe.
class InitialSampler {
 public:
  InitialSampler(const SampledCase& given, const VelocityGrid& velocity)
      : setup_(&given.setup()),
        mesh_(&given.mesh()),
        grid_(&velocity),
        initial_(&given.initial()),
        is_fed_(given.densest_inflow().density > 0),
        f_(mesh_->cells(), velocity.size()) {}

  Matrix sample() && {
    for (std::size_t i = 0; i < f_.rows(); ++i) {
      initial_->sample(i, *grid_, f_.row(i));
      sampled_.push_back(moments_of(*grid_, f_.row(i)));
      check_sign(i);
    }
    for (const InitialTerms::Term& term : initial_->terms()) {
      if (term.formula) {
        probe(term.key, *term.formula);
      } else {
        compare_maxwellians(term.key, term.gases);
      }
    }
    for (std::size_t i = 0; i < f_.rows(); ++i) {
      check_moments(i);
    }
    if (std::ranges::max(sampled_, {}, &Moments::mass).mass < smallest_scale && !is_fed_) {
      reject(
          *setup_, "initial",
          fmt::format(
              "the density is below {:g} everywhere, and no gas flows in{}", smallest_scale,
              is_planar(*setup_) ? " at the middle of any face; a slit must be a cell wide" : ""));
    }
    return std::move(f_);
  }

 private:
  [[nodiscard]] std::string place(std::size_t cell) const {
    return mesh_->describe(mesh_->centres()[cell]);
  }

  void compare_maxwellians(const std::string& key, const std::vector<GasState>& gases) {
    Shortfall shortfall{key, std::vector<Moments>(gases.size()), grid_advice(*grid_, gases)};
    for (std::size_t i = 0; i < gases.size(); ++i) {
      if (gases[i].density > 0) {
        shortfall.missed[i] = missed_moments(*grid_, gases[i]);
      }
    }
    shortfalls_.push_back(std::move(shortfall));
  }

  /// All cells if that is quick; otherwise an even spread, and the coldest and most energetic.
  [[nodiscard]] std::set<std::size_t> cells_to_probe() const {
    constexpr std::size_t affordable_values = 1 << 18;
    const std::size_t stride = 1 + f_.rows() * whole_size(*grid_) / affordable_values;
    std::set<std::size_t> cells{f_.rows() - 1};
    std::vector<double> temperatures;
    std::vector<double> energies;
    for (std::size_t i = 0; i < f_.rows(); ++i) {
      cells.insert(i - i % stride);
      const bool empty = !(sampled_[i].mass > 0);
      temperatures.push_back(empty ? 0 : gas_state(*grid_, sampled_[i]).temperature);
      energies.push_back(empty ? 0 : sampled_[i].energy / sampled_[i].mass);
    }
    cells.insert(std::min_element(temperatures.begin(), temperatures.end()) - temperatures.begin());
    cells.insert(std::max_element(energies.begin(), energies.end()) - energies.begin());
    return cells;
  }

  /// A formula has no known moments, so a grid twice as wide and one twice as fine stand in.
  void probe(const std::string& key, Expression& f) {
    const std::size_t dimensions = grid_->dimensions();
    const std::size_t points = grid_->points();
    const double spacing = grid_->spacing();
    const std::vector<Moments> none(f_.rows());
    Shortfall tails{key, none, "The grid does not hold it: raise velocity.limit"};
    Shortfall detail{key, none, "The grid does not resolve it: raise velocity.points"};
    for (const std::size_t i : cells_to_probe()) {
      const Moments own = integrate(f, mesh_->centres()[i], dimensions, points, spacing);
      // An even number of added points keeps those of the grid.
      const Moments wide =
          integrate(f, mesh_->centres()[i], dimensions, points + points / 2 * 2, spacing);
      const Moments fine = integrate(f, mesh_->centres()[i], dimensions, 2 * points, spacing / 2);
      tails.missed[i] = combined(wide, -1, own);
      detail.missed[i] = combined(fine, -1, own);
    }
    shortfalls_.push_back(std::move(tails));
    shortfalls_.push_back(std::move(detail));
  }

  /// Expansions about a Maxwellian dip below zero far out in the tails, which does no harm.
  void check_sign(std::size_t cell) const {
    constexpr double most_negative_share = 1e-6;
    const double total = l1_norm(*grid_, f_.row(cell));
    const auto terms = initial_->terms();
    const auto last_formula =
        std::find_if(terms.rbegin(), terms.rend(), [](const auto& term) { return !!term.formula; });
    if (total - sampled_[cell].mass > 2 * most_negative_share * total &&
        last_formula != terms.rend()) {
      reject(*setup_, last_formula->key,
             fmt::format("f must not be negative, but at {} the terms sum to as little as {:g}",
                         place(cell), *std::min_element(f_.row(cell).begin(), f_.row(cell).end())));
    }
  }

  void check_moments(std::size_t cell) const {
    const Moments& sampled = sampled_[cell];
    Moments missed;
    const Shortfall* culprit = &shortfalls_.front();
    const auto blame = [&](const Shortfall& shortfall) {
      const Moments& own = shortfall.missed[cell];
      return std::pair(misfit(*grid_, sampled, own), std::abs(own.mass));
    };
    for (const Shortfall& shortfall : shortfalls_) {
      missed = combined(missed, 1, shortfall.missed[cell]);
      culprit = blame(shortfall) > blame(*culprit) ? &shortfall : culprit;
    }
    const double density = sampled.mass + missed.mass;
    const bool is_gas = setup_->model.equation == Equation::boltzmann;
    if (is_gas && density >= 0 && density < smallest_scale) {
      return;  // A vacuum.
    }
    if (!(density >= smallest_scale && density <= largest_scale)) {
      reject(*setup_, setup_->initial.size() == 1 ? culprit->key : "initial",
             fmt::format("the density must be {} to {:g}, but is {:g} at {}",
                         is_gas ? "from 0" : fmt::format("positive, from {:g}", smallest_scale),
                         largest_scale, density, place(cell)));
    }
    if (const double error = misfit(*grid_, sampled, missed); error > most_misfit) {
      reject_misfit(*setup_, culprit->key, fmt::format("at {} ", place(cell)), error,
                    culprit->advice);
    }
  }

  const Case* setup_;
  const Mesh* mesh_;
  const VelocityGrid* grid_;
  const InitialTerms* initial_;
  bool is_fed_;
  Matrix f_;
  std::vector<Moments> sampled_;
  std::vector<Shortfall> shortfalls_;
};

}  // namespace

Matrix sample_initial(const SampledCase& sampled, const VelocityGrid& velocity) {
  if (sampled.setup().initial.empty()) {
    reject(sampled.setup(), "initial", "is missing");
  }
  return InitialSampler(sampled, velocity).sample();
}

}  // namespace bifikin::detail
