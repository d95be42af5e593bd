#include "scenarios/laws/probe.hpp"

#include <cmath>
#include <vector>

#include "families/family.hpp"
#include "scenarios/laws/law.hpp"

namespace geesim {
namespace {

using Draws = std::vector<double>;

constexpr std::size_t draws_per_probe = 100;

void probe_streams(Random random, Draws& draws) {
  Draws normals(20000);  // Enough to reach the ziggurat's tail.
  random.fill_normal(normals);
  draws.insert(draws.end(), normals.begin(), normals.end());
  for (std::size_t i = 1; i <= draws_per_probe; ++i) {
    draws.insert(draws.end(), {random.uniform(), static_cast<double>(random.below(i * i)),
                               random.chi_squared(0.5), random.chi_squared(2),
                               random.chi_squared(7), random.normal()});
  }
}

void probe_laws(Random random, Draws& draws) {
  const yaml::Shape shape = law_shape();
  for (const char* text :
       {"{law: student_t, df: 3}", "{law: cauchy}", "{law: laplace}", "{law: lognormal}",
        "{law: chi_squared, df: 3}", "{law: uniform, min: 0, max: 1}"}) {
    const Law law = read_law(yaml::resolve(yaml::parse_argument(text, "probe"), shape, "probe"));
    for (std::size_t i = 0; i < draws_per_probe; ++i) draws.push_back(law.draw(random));
  }
  for (std::size_t i = 1; i <= draws_per_probe; ++i) {
    const double dispersion = i % 2 == 0 ? 1 : 3;
    draws.push_back(
        kind_of(Family::poisson).at_normal(random.normal(), static_cast<double>(i), dispersion));
  }
}

void probe_library(Random random, Draws& draws) {
  for (std::size_t i = 0; i < 5 * draws_per_probe; ++i) {
    const double z = 3 * random.normal();
    const double u = random.uniform();
    draws.insert(draws.end(), {std::exp(z), std::expm1(z), std::log(u), std::log1p(u),
                               std::pow(u, z), std::erfc(z), std::sin(z), std::cos(z)});
  }
}

}  // namespace

std::uint64_t probe_generators() {
  const Streams streams{1, 2, 3};
  Draws draws;
  probe_streams(streams("streams"), draws);
  probe_laws(streams("laws"), draws);
  probe_library(streams("library"), draws);
  return digest({reinterpret_cast<const char*>(draws.data()), draws.size() * sizeof(double)});
}

}  // namespace geesim
