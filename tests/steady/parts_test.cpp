// The parts of the steady solver, each alone against an exact answer.
#include <boost/test/unit_test.hpp>
#include <complex>
#include <numbers>
#include <numeric>

#include "bifikin/accuracy/detail/continuation.hpp"
#include "bifikin/collision/detail/spectral.hpp"
#include "bifikin/grid/detail/moments.hpp"
#include "bifikin/steady/detail/anderson.hpp"
#include "bifikin/steady/detail/collision_rates.hpp"
#include "bifikin/steady/detail/cube_restriction.hpp"
#include "bifikin/steady/detail/cube_spline.hpp"
#include "bifikin/steady/detail/harmonic_filter.hpp"
#include "bifikin/steady/detail/ordinate_plan.hpp"
#include "bifikin/steady/detail/reflection.hpp"
#include "bifikin/steady/detail/sweep.hpp"
#include "bifikin/support/detail/block_lu.hpp"
#include "bifikin/support/detail/lane_math.hpp"
#include "bifikin/support/detail/vectors.hpp"
#include "samples.hpp"

namespace bifikin::detail {
namespace {

using std::numbers::pi;
using testing::Random;

/// The unit square in so many strips of triangles, with its inner points shaken.
SimplexMesh shaken_square(std::size_t count) {
  Random random(count);
  Simplices mesh;
  std::vector<Vector>& points = mesh.points;
  std::vector<Simplex>& cells = mesh.cells;
  for (std::size_t j = 0; j <= count; ++j) {
    for (std::size_t i = 0; i <= count; ++i) {
      const auto place = [&](std::size_t k) {
        return (static_cast<double>(k) + (k % count == 0 ? 0 : random.real(-0.2, 0.2))) /
               static_cast<double>(count);
      };
      const std::size_t own = points.size();
      points.push_back({place(i), place(j)});
      if (i < count && j < count) {
        cells.push_back({own, own + 1, own + count + 2});
        cells.push_back({own, own + count + 1, own + count + 2});
      }
    }
  }
  for (const auto& [face, opposites] : mesh.opposites()) {
    if (opposites.size() == 1) {
      mesh.faces[face] = {};
    }
  }
  return SimplexMesh(mesh);
}

Ordinates ordinates_for(const GasState& gas, const Sphere& sphere) {
  SteadyFlow flow{shaken_square(1), sphere.dimensions, {}, {[](const GasState&) { return 1.0; }}};
  flow.knudsen = {1};
  flow.guess = {gas};
  OrdinatePlan plan(flow);
  plan.sphere = sphere;
  return plan.ordinates();
}

/// The mean error of a sweep at the nodes, for an f that enters as M(v) exp(-ν x·Ω/|v|) and decays.
double absorption_error(std::size_t count) {
  const SimplexMesh mesh = shaken_square(count);
  const Ordinates ordinates = ordinates_for({}, Sphere(2, 2, {}));
  const auto exact = [&](const Vector& x, std::size_t j) {
    const Velocity v = ordinates.rule()[j];
    return std::exp(-inner(x, v) / inner(v, v));
  };
  Matrix entering(mesh.boundary().size(), ordinates.size());
  for (std::size_t n = 0; n < entering.rows(); ++n) {
    for (std::size_t j = 0; j < ordinates.size(); ++j) {
      entering(n, j) = exact(mesh.position(mesh.boundary()[n].node), j);
    }
  }
  Sweep sweep(mesh, ordinates, {}, false);
  std::vector<std::size_t> fans(ordinates.fans().size());
  std::iota(fans.begin(), fans.end(), 0);
  sweep.run(fans, std::vector(mesh.nodes(), Sweep::Source{.rate = 1}),
            std::vector(mesh.cells(), 0.0), {}, entering);
  std::vector<double> f(ordinates.size());
  double error = 0;
  for (std::size_t node = 0; node < mesh.nodes(); ++node) {
    sweep.departure().get(node, f);
    for (std::size_t j = 5; j < f.size(); j += ordinates.speeds().size()) {
      error += mesh.share(node) * std::abs(f[j] - exact(mesh.position(node), j));
    }
  }
  return error;
}

BOOST_AUTO_TEST_SUITE(steady_parts)

BOOST_AUTO_TEST_CASE(a_sweep_converges_at_third_order) {
  BOOST_TEST(std::log2(absorption_error(4) / absorption_error(8)) > 2.6);
}

BOOST_AUTO_TEST_CASE(the_functions_of_lanes_are_those_of_the_standard_library) {
  Random random(1);
  for (int trial = 0; trial < 500; ++trial) {
    const double x = random.real(0, 40);
    BOOST_CHECK_CLOSE_FRACTION(decay(broadcast(x))[3], std::exp(-x), 2e-14);
    const double angle = random.real(0, 2 * pi);
    BOOST_CHECK_SMALL(
        angle_of(broadcast(x * std::cos(angle)), broadcast(x * std::sin(angle)))[0] - angle, 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(ordinates_give_a_gas_of_any_speed_its_mass_and_its_flux) {
  for (const Sphere& sphere :
       {Sphere(1, 3, {}), Sphere(2, 3, {false, true}), Sphere(2, 3, {}), Sphere(2, 2, {})}) {
    for (const double u : {0.0, 2.0, 13.0}) {
      const GasState gas{1, {u}, 1};
      const Ordinates ordinates = ordinates_for(gas, sphere);
      std::vector<double> f(ordinates.size());
      ordinates.rule().sample(gas, sphere.dimensions, f);
      BOOST_CHECK_CLOSE_FRACTION(ordinates.moments(f)[0], 1, 3e-3);
      BOOST_CHECK_CLOSE_FRACTION(ordinates.flux({0, 1, 0}, f)[0], 1 / std::sqrt(2 * pi), 3e-3);
      for (std::size_t d = 0; d < ordinates.directions().size(); ++d) {
        Velocity image = ordinates.directions()[ordinates.mirrored(d, d % 2)];
        image.at(d % 2) *= -1;
        BOOST_CHECK_CLOSE_FRACTION(inner(image, ordinates.directions()[d]), 1, 1e-14);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_slanted_mirror_takes_up_no_mass_energy_or_shear_and_keeps_a_sliding_gas) {
  Random random(5);
  for (const Sphere& sphere : {Sphere(2, 3, {}), Sphere(2, 2, {}), Sphere(2, 3, {}, true)}) {
    const Ordinates ordinates = ordinates_for({}, sphere);
    const Vector normal = unit_along({random.real(0.2, 1), random.real(-1, -0.2)});
    const Reflection mirror(ordinates, normal);
    const auto reflected = [&](std::vector<double> f) {
      std::vector<double> values(mirror.entering().size() * ordinates.speeds().size());
      mirror.apply(f, values);
      for (std::size_t n = 0; n < mirror.entering().size(); ++n) {
        std::ranges::copy(ordinates.along(n, std::span(values)),
                          ordinates.along(mirror.entering()[n], std::span(f)).begin());
      }
      return f;
    };
    std::vector<double> f(ordinates.size());
    ordinates.rule().sample({1, moved({}, 0.1, left_of(normal)), 1}, sphere.dimensions, f);
    std::vector<double> change = reflected(f);
    add_scaled(-1, f, change);
    BOOST_TEST(ordinates.rule().l1_norm(change) < 1e-3);

    std::ranges::for_each(f, [&](double& value) { value *= random.real(0, 2); });
    f = reflected(f);
    Monomials flux = ordinates.flux(normal, f);
    add_scaled(-1, ordinates.flux(moved({}, -1, normal), f), flux);
    for (const double taken : {flux[0], flux[4] + flux[5] + flux[6], flux[3],
                               inner({flux[1], flux[2]}, left_of(normal))}) {
      BOOST_CHECK_SMALL(taken, 1e-14);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_angular_derivative_conserves_and_is_exact_up_to_the_second_harmonic) {
  const Ordinates ordinates = ordinates_for({}, Sphere(2, 3, {false, true}, true));
  const AngularDerivative turning(ordinates, 3);
  const auto units = ordinates.directions();
  const Matrix noise = Random(6).matrix(1, units.size());
  const auto applied = [&](std::size_t d, const auto& f) {
    double sum = turning[d].own * f(d);
    for (std::size_t n = 0; n < turning[d].count; ++n) {
      sum += turning[d].factors.at(n) * f(turning[d].earlier.at(n));
    }
    return sum;
  };
  for (const std::vector<std::size_t>& cone : turning.cones()) {
    double gain = 0;
    for (const std::size_t d : cone) {
      gain += ordinates.tests(d)[0] *
              (applied(d, [&](std::size_t k) { return noise(0, k); }) - units[d][1] * noise(0, d));
    }
    BOOST_CHECK_SMALL(gain, 1e-14);
    // The first fluxes of a cone have too few directions before them.
    for (const std::size_t d : std::span(cone).subspan(AngularDerivative::most_earlier)) {
      BOOST_CHECK_SMALL(applied(d, [&](std::size_t k) { return units[k][1] * units[k][1]; }) -
                            2 * units[d][1] * units[d][2] * units[d][2],
                        1e-12);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_harmonic_filter_keeps_the_second_degree_and_drops_the_third_and_fourth) {
  for (const std::size_t dimensions : {2, 3}) {
    const auto kept = [](const Velocity& c) {
      return (0.3 + c[0] * inner(c, c) / 5 - c[0] * c[1]) * std::exp(-inner(c, c) / 2);
    };
    const auto dropped = [](const Velocity& c) {
      const std::complex<double> plane(c[0], c[1]);
      return (std::pow(plane, 3) / 3.0 + std::pow(plane, 4) / 8.0).real() *
             std::exp(-inner(c, c) / 2);
    };
    const VelocityGrid cube(dimensions, 40, 7);
    const Quadrature rule(cube);
    std::vector<double> f(rule.size());
    for (std::size_t j = 0; j < f.size(); ++j) {
      f[j] = kept(rule[j]) + dropped(rule[j]);
    }
    CubeSpline spline(cube);
    spline.fit(f);
    HarmonicFilter filter(HermiteBasis(dimensions, {}), Sphere(2, dimensions, {}), cube.limit());
    filter.fit(spline);
    const Velocity origin{0.4, -0.2};
    filter.evaluate(rule, origin, 1.5, f);
    double error = 0;
    for (std::size_t j = 0; j < f.size(); ++j) {
      error =
          std::max(error, std::abs(f[j] - kept(moved({}, 1 / 1.5, moved(rule[j], -1, origin)))));
    }
    BOOST_TEST(error < 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(grads_functions_are_orthonormal_in_any_frame) {
  Random random(2);
  for (const auto& [dimensions, size] : {std::pair<std::size_t, std::size_t>{2, 8}, {3, 13}}) {
    const HermiteBasis basis(dimensions, {});
    BOOST_TEST(basis.size() == size);
    const GasState frame = random.gas(dimensions);
    const Quadrature rule(VelocityGrid(dimensions, 32, 11));
    Coefficients y{};
    std::generate_n(y.begin(), size, [&] { return random.real(-1, 1); });
    std::vector<double> f(rule.size());
    rule.sample(frame, basis, y, f);
    Monomials moments{};
    for (std::size_t j = 0; j < f.size(); ++j) {
      const Velocity v = rule[j];
      add_scaled(rule.weights()[j] * f[j], monomials_of(v[0], v[1], v[2], 1.0), moments);
    }
    for (std::size_t k = 0; k < size; ++k) {
      BOOST_CHECK_SMALL(basis.moments_in(frame, moments)[k] - y[k], 1e-6);
      BOOST_CHECK_SMALL(paired(in_velocity(basis[k], frame), moments) - y[k], 1e-6);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_maxwellian_passes_between_the_ordinates_and_a_cube) {
  const GasState gas{1, {0.3, 0.2}, 1};
  for (const Sphere& sphere :
       {Sphere(1, 3, {false, true}), Sphere(2, 3, {false, true}), Sphere(2, 2, {})}) {
    const Ordinates ordinates = ordinates_for(gas, sphere);
    const VelocityGrid cube =
        VelocityGrid(sphere.dimensions, 20, 7.5).folded({false, sphere.dimensions == 3});
    const Quadrature rule(cube);
    const auto error = [&](const Quadrature& where, std::vector<double> values) {
      std::vector<double> exact(where.size());
      where.sample(gas, sphere.dimensions, exact);
      add_scaled(-1, exact, values);
      return where.l1_norm(values);
    };
    std::vector<double> f(ordinates.size());
    std::vector<double> on_cube(rule.size());
    ordinates.rule().sample(gas, sphere.dimensions, f);
    CubeRestriction(ordinates, cube, rule, 1.1).apply(f, {}, 1, HUGE_VAL, on_cube);
    BOOST_TEST(error(rule, on_cube) < 0.01);
    rule.sample(gas, sphere.dimensions, on_cube);
    CubeSpline spline(cube);
    spline.fit(on_cube);
    spline.evaluate(ordinates.rule(), {}, 1, f);
    BOOST_TEST(error(ordinates.rule(), f) < 0.01);
  }
}

BOOST_AUTO_TEST_CASE(a_cold_stream_keeps_its_moments_on_a_coarse_cube) {
  const GasState stream{1, {9, 1}, 1};
  constexpr double scale = 6;
  for (const Sphere& sphere : {Sphere(2, 3, {false, true}), Sphere(2, 2, {})}) {
    const std::size_t d = sphere.dimensions;
    const Ordinates ordinates = ordinates_for(stream, sphere);
    const VelocityGrid cube = VelocityGrid(d, 20, 7.5).folded({false, d == 3});
    const Quadrature rule(cube);
    std::vector<double> f(ordinates.size());
    std::vector<double> on_cube(rule.size());
    ordinates.rule().sample(stream, d, f);
    CubeRestriction(ordinates, cube, rule, 1.1).apply(f, {4}, scale, HUGE_VAL, on_cube);
    const GasState found = gas_state(cube, moments_of(cube, on_cube));
    BOOST_CHECK_CLOSE_FRACTION(found.density * std::pow(scale, d), 1, 0.01);
    BOOST_CHECK_SMALL(distance_between(moved({4}, scale, found.velocity), stream.velocity), 0.01);
    BOOST_CHECK_CLOSE_FRACTION(found.temperature * scale * scale, 1, 0.02);
  }
}

BOOST_AUTO_TEST_CASE(block_elimination_solves_a_random_sparse_system) {
  constexpr std::size_t rows = 25;
  constexpr std::size_t size = 3;
  Random random(4);
  std::vector<std::vector<std::size_t>> couplings;
  for (std::size_t row = 0; row < rows; ++row) {
    couplings.push_back({row, random.count(0, rows - 1), random.count(0, rows - 1)});
  }
  BlockLu matrix(size, couplings);
  matrix.clear();
  const Matrix answer = random.matrix(1, rows * size);
  std::vector<double> values(rows * size);
  for (std::size_t row = 0; row < rows; ++row) {
    for (const std::size_t column : couplings[row]) {
      for (std::size_t k = 0; k < size * size; ++k) {
        // The large entries lie off the diagonal of its block, which takes pivoting.
        const double entry =
            random.real(-1, 1) + (row == column && k % size == (k / size + 1) % size ? 12 : 0);
        matrix.block(row, column)[k] += entry;
        values[row * size + k % size] += entry * answer(0, column * size + k / size);
      }
    }
  }
  BOOST_TEST_REQUIRE(matrix.factorise());
  matrix.solve(values);
  add_scaled(-1, answer.row(0), values);
  BOOST_TEST(norm(values) < 1e-13);
}

// Like GMRES, it ends once it has seen every eigenvalue, even those that make the iteration
// diverge.
BOOST_AUTO_TEST_CASE(anderson_solves_a_linear_problem_with_three_eigenvalues_in_five_steps) {
  const Matrix answer = Random(3).matrix(1, 9000);
  constexpr std::array rates{0.2, 1.1, 3.0};
  Anderson mixing(6, {1, 2, 3, 4, 5});
  std::vector<double> x(answer.columns());
  for (int step = 0; step < 5; ++step) {
    std::vector<double> image = x;
    for (std::size_t j = 0; j < x.size(); ++j) {
      image[j] += rates.at(j % 3) * (answer(0, j) - x[j]);
    }
    mixing.mix(x, image);
    x = image;
  }
  add_scaled(-1, answer.row(0), x);
  BOOST_TEST(norm(x) < 1e-5 * norm(answer.row(0)));
}

BOOST_AUTO_TEST_CASE(continuation_passes_where_short_steps_do_and_ends_where_none_does) {
  for (const double barrier : {2.0, 0.01}) {
    Continuation way;
    bool goes_on = true;
    for (int step = 0; step < 60 && goes_on && way.reached < 1; ++step) {
      if (way.trial < barrier && way.trial <= std::max(3 * way.reached, 1e-3)) {
        way.succeed();
      } else {
        goes_on = way.fail(1e4 * way.trial);
      }
    }
    BOOST_TEST(goes_on == (barrier > 1));
    BOOST_CHECK_CLOSE_FRACTION(way.reached, std::min(barrier, 1.0), 0.1);
  }
}

// The corrections diverge where the model collides less than half as often as the gas.
BOOST_AUTO_TEST_CASE(the_measured_rates_are_those_of_hard_spheres) {
  const VelocityGrid cube(3, 20, 7.5);
  const Molecules molecules = Molecules::hard_spheres();
  SpectralOperator collisions(cube, molecules, 16);
  const RelaxationRates rates = measure_rates(
      collisions, {[&](const GasState& gas) { return molecules.stress_rate(gas); }}, cube, {});
  BOOST_CHECK_CLOSE_FRACTION(rates.stress, 1, 0.01);
  BOOST_CHECK_CLOSE_FRACTION(rates.heat, 2.0 / 3, 0.02);
  constexpr double speed = 8;
  const double share =
      molecules.stress_rate({}) * rates.frequency(speed * speed) / (speed / std::numbers::sqrt2);
  BOOST_TEST(share > 0.5);
  BOOST_TEST(share < 1.2);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace bifikin::detail
