#include "bifikin/steady/detail/ends.hpp"

#include <algorithm>

#include "bifikin/grid/detail/moments.hpp"
#include "bifikin/steady/detail/mesh_transfer.hpp"
#include "bifikin/steady/detail/rotational_model.hpp"
#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {

Moments conserved_of(const Monomials& moments, const HermiteBasis& basis) {
  Moments conserved{moments[0], {}, (moments[4] + moments[5] + moments[6]) / 2};
  for (const std::size_t axis : basis.axes()) {
    conserved.momentum.at(axis) = moments[1 + axis];
  }
  return conserved;
}

Ends::Ends(const SteadyFlow& flow, const KineticModel& model, const Ordinates& ordinates)
    : flow_(&flow),
      basis_(&model.basis()),
      ordinates_(&ordinates),
      mirrors_(flow, ordinates),
      laws_(flow.ends.size()),
      offsets_{flow.behind_shock.empty() ? 0U : 1U},
      entering_(laws_.size(), flow.components() * ordinates.size()),
      returned_(laws_.size(), entering_.columns()),
      fluxes_(laws_.size()),
      residuals_(laws_.size()) {
  parallel_for(laws_.size(), [&](std::size_t n) {
    laws_[n] = mirrors_.holds(n) ? nullptr : make_end_law(flow, n, model, ordinates);
  });
  for (const auto& law : laws_) {
    offsets_.push_back(offsets_.back() + (law ? law->size() : 0));
  }
}

void Ends::carry_over(const Ends& other, std::span<const double> theirs,
                      std::span<double> own) const {
  std::copy_n(theirs.begin(), offsets_[0], own.begin());
  const std::vector<NodalStencil> stencils =
      other.flow_ == flow_ ? std::vector<NodalStencil>()
                           : boundary_stencils(other.flow_->mesh, flow_->mesh);
  for (std::size_t n = 0; n < laws_.size(); ++n) {
    const auto [first, count, weights] = stencils.empty() ? NodalStencil{n, 1, {1}} : stencils[n];
    const auto is_alike = [&](const auto& law) {
      return law && laws_[n] && law->moments() == laws_[n]->moments();
    };
    if (count == 0 ||
        !std::ranges::all_of(std::span(other.laws_).subspan(first, count), is_alike)) {
      continue;
    }
    const auto moments = part(n, own).first(laws_[n]->moments());
    std::ranges::fill(moments, 0.0);
    for (std::size_t a = 0; a < count; ++a) {
      add_scaled(weights.at(a), other.part(first + a, theirs).first(moments.size()), moments);
    }
  }
}

void Ends::load(std::span<const double> unknowns) {
  loaded_.assign(unknowns.begin(), unknowns.end());
  parallel_for(laws_.size(), [&](std::size_t n) {
    if (laws_[n]) {
      laws_[n]->emit(part(n, unknowns), entering_.row(n));
    }
  });
  for (const std::size_t n : flow_->behind_shock) {
    add_scaled(unknowns[0], entering_.row(n), entering_.row(n));
  }
}

void Ends::reflect(const Matrix& f) {
  parallel_for(laws_.size(), [&](std::size_t n) {
    if (!laws_[n]) {
      mirrors_.reflect(n, f.row(n), entering_.row(n));
    }
  });
}

void Ends::observe(const Matrix& f, double gain, std::span<double> unknowns) {
  const auto nodes = flow_->mesh.boundary();
  const auto find_fluxes = [&](std::size_t n) {
    const auto returned = returned_.row(n);
    const auto net = [&](std::size_t component) {
      Monomials flux = ordinates_->flux(nodes[n].normal, of_component(component, f.row(n)));
      add_scaled(-1, ordinates_->flux(inward(n), of_component(component, returned)), flux);
      return flux;
    };
    fluxes_[n] = conserved_of(net(0), *basis_);
    fluxes_[n].energy += flow_->rotation ? flow_->rotational_freedom() / 2 * net(1)[0] : 0.0;
    add_scaled(-1, entering_.row(n), returned);
    for (std::size_t component = 0; component < flow_->components(); ++component) {
      residuals_[n].at(component) = ordinates_->flux(inward(n), of_component(component, returned));
    }
  };
  parallel_for(laws_.size(), [&](std::size_t n) {
    if (laws_[n]) {
      laws_[n]->observe(f.row(flow_->sources[n]), part(n, unknowns));
      laws_[n]->emit(part(n, unknowns), returned_.row(n));
    } else {
      mirrors_.reflect(n, f.row(n), returned_.row(n));
    }
    find_fluxes(n);
  });
  if (flow_->behind_shock.empty()) {
    return;
  }
  double lacking = gain;
  for (std::size_t n = 0; n < laws_.size(); ++n) {
    lacking += nodes[n].area * fluxes_[n].mass;
  }
  double admitted = 0;
  for (const std::size_t n : flow_->behind_shock) {
    laws_[n]->emit({}, returned_.row(n));
    admitted += nodes[n].area * ordinates_->flux(inward(n), returned_.row(n))[0];
  }
  constexpr double most_adjustment = 0.5;
  unknowns[0] = std::clamp(lacking / admitted, -most_adjustment, most_adjustment);
  for (const std::size_t n : flow_->behind_shock) {
    add_scaled(unknowns[0], returned_.row(n), returned_.row(n));
    find_fluxes(n);
  }
}

std::vector<double> Ends::sampled(const Target& target, const Change& change) const {
  std::vector<double> f(entering_.columns());
  ordinates_->rule().sample(target.frame, *basis_, change.y, of_component(0, std::span(f)));
  if (flow_->rotation) {
    const Coefficients y = RotationalModel::coefficients(target.theta, change.y, change.b);
    ordinates_->rule().sample(target.frame, *basis_, y, of_component(1, std::span(f)));
  }
  return f;
}

std::vector<double> Ends::observed(std::size_t node, std::span<const double> f) const {
  std::vector<double> unknowns(laws_[node]->size());
  laws_[node]->observe(f, unknowns);
  return unknowns;
}

void Ends::follow(std::span<const Target> targets, std::span<const Change> changes,
                  std::span<double> unknowns) const {
  parallel_for(laws_.size(), [&](std::size_t n) {
    if (has_unknowns(n)) {
      const std::size_t source = flow_->mesh.boundary()[flow_->sources[n]].node;
      add_scaled(1, observed(n, sampled(targets[source], changes[source])), part(n, unknowns));
    }
  });
}

std::vector<Monomials> Ends::response(std::size_t node, const Target& target,
                                      std::span<const Change> changes) const {
  std::vector<Monomials> fluxes(flow_->components() * changes.size());
  std::vector<double> f(entering_.columns());
  for (std::size_t l = 0; l < changes.size() && (!laws_[node] || has_unknowns(node)); ++l) {
    const std::vector<double> arriving = sampled(target, changes[l]);
    if (laws_[node]) {
      laws_[node]->respond(part(node, std::span(loaded_)), observed(node, arriving), f);
    } else {
      mirrors_.reflect(node, arriving, f);
    }
    for (std::size_t component = 0; component < flow_->components(); ++component) {
      fluxes[component * changes.size() + l] =
          ordinates_->flux(inward(node), of_component(component, std::span(f)));
    }
  }
  return fluxes;
}

}  // namespace bifikin::detail
