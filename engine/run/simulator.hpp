#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "engine/external/external_estimator.hpp"
#include "estimators/fitter.hpp"
#include "metrics/record.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// All that one thread needs to turn replicates into records. It shares nothing with other threads.
class Simulator {
 public:
  /// One of the first two is set.
  struct Instance {
    std::unique_ptr<Estimator> in_process;
    std::optional<ExternalEstimator> external;
    std::vector<std::string> terms;  ///< Those that it is shown. Empty for all.
    EstimatorOptions options;
    bool is_built_in = false;
    bool needs_frame = false;
  };

  /// An external estimator stops waiting for its program once `should_stop` says so.
  explicit Simulator(std::function<bool()> should_stop = {}, bool time_fits = false)
      : should_stop_(std::move(should_stop)), time_fits_(time_fits) {}

  /// This simulator's own instance, made at its first use.
  Instance& instance_of(const StudyEstimator& estimator);

  /// Draws a replicate's data, for the fits that follow. Throws a WorkerLost if the machine kept
  /// the design's generator from answering. This and `fit` may throw Interrupted.
  void draw(const Cell& cell, std::uint64_t seed, std::size_t replicate);

  /// A fit that fails, or whose answer makes no sense, gives a record that says so. Throws a
  /// WorkerLost if the machine kept an external estimator from answering.
  Record fit(Instance& estimator, FitDetails* details = nullptr);

  /// Of all its fits so far.
  [[nodiscard]] const Ingredients& ingredients() const { return ingredients_; }

 private:
  /// The replicate as an estimator sees it that has some of its terms.
  struct View {
    Panel panel;
    std::vector<std::size_t> terms;  ///< Their positions in the replicate's own panel.
    std::vector<double> coefficients;
    Fitter fitter;
  };

  void set_view(const Instance& estimator);
  Record fit_in_process(Instance& estimator, FitDetails* details);
  Record fit_externally(const Instance& estimator);
  void adopt(const Instance& estimator, Fit& fit) const;
  double prediction_error(const Fit& fit);

  std::function<bool()> should_stop_;
  bool time_fits_;
  std::unordered_map<std::string, Instance> instances_;
  Ingredients ingredients_;
  const Cell* cell_ = nullptr;
  std::size_t replicate_ = 0;
  Sample sample_;
  Fitter fitter_;
  View view_;
  std::vector<double> fitted_mean_;
};

}  // namespace geesim
