#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "geesim/estimator.hpp"

namespace geesim {

/// Fits estimators to one data set after another, on one thread. What does not depend on the
/// estimator is computed once per data set, and buffers are kept from one to the next.
class Fitter {
 public:
  Fitter();
  ~Fitter();
  Fitter(const Fitter&) = delete;
  Fitter& operator=(const Fitter&) = delete;

  /// The panel and the coefficients must stay as they are until the next call.
  void load(const Panel& panel, std::span<const double> true_coefficients = {},
            std::uint64_t seed = 0);

  /// An exception becomes a failed fit with its message, unless memory ran out or it was
  /// interrupted, which says nothing of the estimator. The result does not depend on which
  /// estimators were fitted before.
  Fit fit(Estimator& estimator, FitDetails* details = nullptr);

  /// Loads and fits without ever holding the design twice, but leaves it changed by rounding. Only
  /// for a built-in estimator with the panel's own link, since the design is away meanwhile.
  Fit fit_in_place(Panel& panel, Estimator& estimator, FitDetails* details = nullptr);

  bool wants_covariance = false;  ///< Passed on in the Problem; details imply it.

 private:
  std::unique_ptr<Workspace> workspace_;
  const Panel* panel_ = nullptr;
  std::span<const double> true_coefficients_;
  std::uint64_t seed_ = 0;
};

/// The estimator, but shown panels with this link in place of their own, if one is given.
std::unique_ptr<Estimator> with_link(std::unique_ptr<Estimator> estimator,
                                     std::optional<Link> link);

/// The fitted mean of every row, offset included.
void predict(const Panel& panel, const Fit& fit, std::span<double> mean);

}  // namespace geesim
