#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "estimators/fitter.hpp"
#include "metrics/record.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// All that one thread needs to turn replicates into records. It shares nothing with other threads.
class Simulator {
 public:
  /// An external estimator stops waiting for its program once `should_stop` says so.
  explicit Simulator(std::function<bool()> should_stop = {})
      : should_stop_(std::move(should_stop)) {}

  /// This simulator's own instance, made at its first use.
  Estimator& instance_of(const StudyEstimator& estimator);

  /// Draws a replicate's data, for the fits that follow.
  void draw(const Cell& cell, std::uint64_t seed, std::size_t replicate);

  /// A fit that fails, or whose answer makes no sense, gives a record that says so.
  Record fit(Estimator& estimator, FitDetails* details = nullptr);

 private:
  double prediction_error(const Fit& fit);

  std::function<bool()> should_stop_;
  std::unordered_map<std::string, std::unique_ptr<Estimator>> instances_;
  std::size_t replicate_ = 0;
  Sample sample_;
  Fitter fitter_;
  std::vector<double> fitted_mean_;
};

}  // namespace geesim
