#pragma once

#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "estimators/fitter.hpp"
#include "estimators/registry.hpp"
#include "families/family.hpp"

namespace geesim::testing {

struct Sample {
  unsigned seed = 1;
  Family family = Family::gaussian;
  std::size_t subjects = 60;
  std::size_t visits = 5;
  double missed = 0;  ///< The chance of missing a visit after the first.
  double jitter = 0;  ///< Times move by up to this much.
  std::size_t covariates = 6;
  std::vector<double> coefficients{1, -0.8};
};

/// Normal covariates, and a response that shares a random effect within each subject.
inline Panel make_panel(const Sample& sample) {
  std::mt19937_64 engine(sample.seed);
  std::normal_distribution<double> normal;
  std::uniform_real_distribution<double> uniform;
  Panel panel{.family = sample.family};
  std::vector<double> noise;
  for (std::size_t i = 0; i < sample.subjects; ++i) {
    const double shared = 0.7 * normal(engine);
    for (std::size_t v = 0; v < sample.visits; ++v) {
      if (v > 0 && uniform(engine) < sample.missed) continue;
      panel.time.push_back(static_cast<double>(v) + sample.jitter * uniform(engine));
      noise.push_back(shared + 0.7 * normal(engine));
    }
    panel.first_row.push_back(noise.size());
  }
  for (std::size_t j = 0; j < sample.covariates; ++j) {
    panel.terms.push_back({"x" + std::to_string(j + 1)});
    for (std::size_t row = 0; row < panel.rows(); ++row) panel.design.push_back(normal(engine));
  }
  for (std::size_t row = 0; row < panel.rows(); ++row) {
    double predictor = 0;
    for (std::size_t j = 0; j < sample.coefficients.size(); ++j) {
      predictor += sample.coefficients[j] * panel.column(j)[row];
    }
    const double mean = link_of(panel).mean(predictor);
    panel.response.push_back(sample.family == Family::gaussian ? mean + noise[row]
                             : sample.family == Family::poisson
                                 ? std::poisson_distribution(mean)(engine)
                                 : std::erfc(noise[row] / std::sqrt(2.0)) / 2 < mean);
  }
  return panel;
}

inline Fit fit_panel(const Panel& panel, const EstimatorOptions& options,
                     FitDetails* details = nullptr) {
  Fitter fitter;
  fitter.load(panel);
  return fitter.fit(*make_estimator(options), details);
}

inline std::vector<std::size_t> support_of(const Fit& fit) {
  std::vector<std::size_t> terms;
  terms.reserve(fit.coefficients.size());
  for (const Coefficient& coefficient : fit.coefficients) terms.push_back(coefficient.term);
  return terms;
}

}  // namespace geesim::testing
