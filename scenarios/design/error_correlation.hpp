#pragma once

#include <span>
#include <string>
#include <vector>

#include "scenarios/design/dependence.hpp"
#include "scenarios/design/description.hpp"
#include "scenarios/design/latent_correlation.hpp"
#include "scenarios/design/schedule.hpp"

namespace geesim {

/// The true correlation within a subject: its form, what its lags count, and whether it is that of
/// the latent normals or of the responses themselves.
class ErrorCorrelation {
 public:
  /// The keys correlation, lag and correlation_scale of `errors`.
  static std::vector<yaml::Key> keys();

  ErrorCorrelation() = default;
  /// Throws an InputError.
  ErrorCorrelation(const yaml::Setting& errors, const Schedule& schedule, Family family,
                   double dispersion);

  [[nodiscard]] bool of_responses() const { return of_responses_; }
  [[nodiscard]] bool is_independence() const { return dependence_.identity().empty(); }
  [[nodiscard]] std::string words() const;
  void identify(DesignDescription& description) const;

  /// Turns independent standard normals, one for each row, into correlated ones. Throws an
  /// InputError if the rows' means rule the correlation out.
  void correlate(const Panel& panel, std::span<const double> mean, Random& random,
                 std::span<double> z) const;

 private:
  void read_lag(const yaml::Setting& lag, const yaml::Setting& correlation,
                const Schedule& schedule);
  /// As it is stated, for a subject's visits j > k.
  [[nodiscard]] double between(std::span<const double> times, std::size_t j, std::size_t k) const;
  double latent_for(LatentCorrelation& solver, double one_mean, double other_mean,
                    double target) const;
  /// Returns whether a way that is linear in the rows could give the responses their correlation.
  bool correlate_cluster(std::span<const double> mean, LatentCorrelation& solver, Random& random,
                         std::span<double> z) const;
  void correlate_subject(std::span<const double> times, std::span<const double> mean,
                         LatentCorrelation& solver, std::vector<double>& factor,
                         std::span<double> z) const;

  Dependence dependence_;
  double unit_ = 0;           ///< The time that counts as a lag of 1, or 0 if visits are counted.
  std::vector<double> grid_;  ///< The times that a matrix's rows stand for, if visits do not.
  bool of_responses_ = false;
  Family family_ = Family::gaussian;
  double dispersion_ = 1;
  yaml::Place place_;
};

}  // namespace geesim
