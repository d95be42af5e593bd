#pragma once

#include <array>
#include <memory>
#include <span>

#include "estimators/correlations/working_correlation.hpp"
#include "estimators/data.hpp"
#include "estimators/families/residuals.hpp"
#include "estimators/model.hpp"

namespace geesim {

/// The choices that make one estimating equation of a data set.
struct Specification {
  const Score* score = &identity_score;
  Correlation correlation = Correlation::independence;
  Lag lag = Lag::time;
  std::optional<double> dispersion;
  std::span<const double> leverage_weight;  ///< Empty for ones.
  std::span<const std::size_t> set_aside;   ///< Rising rows with no part on either side of R⁻¹.
};

/// The robust estimating equation, summed over subjects:
///
///     U = Σ Dᵀ A^(-1/2) R⁻¹ h                h = W (ψ(e) − E ψ(e))
///     S = Σ Dᵀ A^(-1/2) R⁻¹ W K A^(-1/2) D
///
/// With a canonical link, A^(-1/2) D = diag(√v) X / √φ. Every function below `evaluate` refers to
/// the model that was evaluated last, and takes any terms, active or not.
class Equation {
 public:
  Equation();

  /// The data and the spans must stay as they are until the next call.
  void bind(const Data& data, const Specification& specification);

  /// Computes the residuals, φ and R. Returns false if the residuals are degenerate.
  bool evaluate(const Model& model);

  void score(const Terms& terms, Vector& u) const;

  /// For continuous data K is the mean of ψ′. That is far from the true slope if rows that ψ
  /// rejects have high leverage, so a solver may ask for each row's ψ(e) / e in its place.
  enum class Slope { expected, by_row };
  void information(const Terms& terms, Matrix& s, Slope slope = Slope::expected);

  /// Each subject's part of U, as subjects × terms.
  void subject_scores(const Terms& terms, Table& out) const;
  /// Row i of `out` is S_i δ_i: subject i's part of S times row i of `delta`.
  void subject_information_times(const Terms& terms, const Table& delta, Table& out);

  /// Σ hᵀR⁻¹h.
  double weighted_deviance();
  /// The c for which Cov(U) = c S if the working correlation is the true one.
  double score_dispersion();

  [[nodiscard]] const Data& data() const { return *data_; }
  [[nodiscard]] const Score& score_function() const { return *specification_.score; }
  [[nodiscard]] const Residuals& residuals() const { return residuals_; }
  WorkingCorrelation& correlation() { return *correlation_; }

  /// Fills in φ, R and the values of each row.
  void describe(FitDetails& details);

 private:
  [[nodiscard]] const double* weights() const { return weight_.empty() ? nullptr : weight_.data(); }
  const double* h();
  void prepare_gain(Slope slope);
  void pull_of(const Block& block, const double* values, const double* weights, double* out);
  void project_by_subject(const Block& block, const Terms& terms, const double* v,
                          Table& out) const;

  std::array<std::unique_ptr<ResidualModel>, 3> families_;
  std::array<std::unique_ptr<WorkingCorrelation>, 4> correlations_;

  const Data* data_ = nullptr;
  Specification specification_;
  ResidualModel* family_ = nullptr;
  WorkingCorrelation* correlation_ = nullptr;
  Rows weight_;  ///< W, with zeros for rows set aside. Empty for ones.

  double constant_ = 0;
  Residuals residuals_;
  Rows pull_;  ///< √v ∘ R⁻¹h, so that U = Xᵀ pull / √φ.

  /// W K √v / φ = gain_ · row_gain_, where null stands for ones.
  double gain_ = 1;
  const double* row_gain_ = nullptr;
  Rows row_gains_;
  Rows scratch_;
  Table carried_;
  Rows block_information_;
};

}  // namespace geesim
