#pragma once

#include <map>
#include <memory>
#include <span>

#include "estimators/correlations/working_correlation.hpp"
#include "estimators/data/data.hpp"
#include "estimators/gee/model.hpp"
#include "estimators/residuals/residuals.hpp"

namespace geesim {

/// Below this score dispersion a model fits exactly, and its residuals are rounding errors.
inline constexpr double exact_fit_dispersion = 1e-4;

/// The choices that make one estimating equation of a data set.
struct Specification {
  const Score* score = &identity_score;
  Correlation correlation = Correlation::independence;
  Lag lag = Lag::time;
  std::optional<double> dispersion;
  ConstSpan weight;  ///< W, with 0 for rows that are set aside. Empty for ones.
  /// Keeps to the paper's text: W multiplies the scores, the MAD is taken about the median, and
  /// standard errors use the mean slope.
  bool as_published = false;
  double least_scale = 0;         ///< For a robust scale of continuous data.
  bool hold_correlation = false;  ///< R is renewed only when a solver takes up a model.
  double excess_variance = 0;     ///< κ: counts have the variance φ μ (1 + κ μ).
  std::size_t order = 1;          ///< Of an m-dependent correlation.
};

/// The robust estimating equation, summed over subjects:
///
///     U = Σ Dᵀ A^(-1/2) V⁻¹ (ψ(e) − E ψ(e))
///     S = Σ Dᵀ A^(-1/2) V⁻¹ K A^(-1/2) D
///
/// As published, V⁻¹ is R⁻¹ W; otherwise W enters V as WorkingCorrelation says. Every function
/// below `evaluate` refers to the model that was evaluated last, and takes any terms, active or
/// not.
class Equation {
 public:
  /// The data and the weights must stay as they are until the next call.
  void bind(const Data& data, const Specification& specification);

  /// Computes the residuals, φ and, unless it is to be kept, R. Returns false if the residuals are
  /// degenerate, or a mean is out of range.
  enum class Renew { as_specified, all, keep_correlation };
  bool evaluate(const Model& model, Renew renew = Renew::as_specified);

  /// The first two steps of that: the residuals and φ, and then their ψ, with any constant.
  bool find_scale(const Model& model);
  void score_residuals(double constant);

  void score(const Terms& terms, Vector& u) const;
  /// Each subject's part of U, as subjects × terms.
  void subject_scores(const Terms& terms, ColumnBuffer& out) const;

  /// U = Xᵀ row_scores / √φ.
  [[nodiscard]] ConstSpan row_scores() const { return row_scores_; }

  /// The K of real outcomes. The others have each row's expected slope in place of the first two.
  enum class Slope {
    mean,  ///< Of ψ′(e) over all rows. It is right if the errors' law is the same in every row.
    observed,  ///< ψ′(e): right in any case, but noisy, and it can be negative.
    secant,    ///< ψ(e) / e: too large, and so safe for a solver.
    variance,  ///< In proportion to the variance of ψ, as the model has it: K² unless it is the
               ///< mean.
  };
  void information(const Terms& terms, Matrix& s, Slope slope = Slope::mean);
  /// Whether standard errors need Slope::observed.
  [[nodiscard]] bool slope_varies() const;

  /// Row i of `out` is S_i δ_i: subject i's part of S times row i of `delta`.
  void subject_information_times(const Terms& terms, const ColumnBuffer& delta, Slope slope,
                                 ColumnBuffer& out);
  /// Row i of `out` is one term's column of S_i.
  void subject_information_with(int term, const Terms& terms, ColumnBuffer& out);
  /// out[i, j] is the variance of b_jᵀ U_i that the model expects, for the columns b_j of
  /// `directions`. It allows for a level that a subject's rows share, even if R does not.
  ///
  /// one_event[j] is the mean square of what one more event adds to b_jᵀ U, over the rows by their
  /// shares of its variance. It is 0 unless the responses are discrete.
  void subject_variances(const Terms& terms, const Matrix& directions, Slope slope,
                         ColumnBuffer& out, Vector& one_event);

  /// Σ hᵀR⁻¹h, where h = W (ψ − E ψ), for the equation as published.
  double weighted_deviance();
  /// The c for which Cov(U) = c S, with Slope::variance, if the working correlation is the true
  /// one.
  double score_dispersion();
  /// ψ(e) / e for each row. It lasts until the next call of a function that is not const.
  ConstSpan residual_weights();

  [[nodiscard]] const Data& data() const { return *data_; }
  [[nodiscard]] const Specification& specification() const { return specification_; }
  [[nodiscard]] const Residuals& residuals() const { return residuals_; }
  WorkingCorrelation& correlation() { return *correlation_; }

  /// Fills in φ, R and the values of each row.
  void describe(FitDetails& details);

 private:
  [[nodiscard]] Scoring scoring() const;
  [[nodiscard]] ConstSpan weights_on_scores() const;
  double level_variance();
  void effect_of_event(const Block& block, ConstSpan weights, Span out) const;
  void choose_slope(Slope slope);
  void decorrelate(const Block& block, ConstSpan values, ConstSpan factors, Span out);
  void project_by_subject(const Block& block, const Terms& terms, ConstSpan v,
                          ColumnBuffer& out) const;

  std::map<MakeResidualModel, std::unique_ptr<ResidualModel>> residual_models_;
  std::map<Correlation, std::unique_ptr<WorkingCorrelation>> correlations_;

  const Data* data_ = nullptr;
  Specification specification_;
  ResidualModel* residual_model_ = nullptr;
  WorkingCorrelation* correlation_ = nullptr;
  Buffer inflation_;
  Buffer present_;

  double constant_ = 0;
  Residuals residuals_;
  Buffer row_scores_;

  /// K A^(-1/2) D = √φ · common_slope · diag(row_slopes) X, where no row slopes stand for ones.
  double common_slope_ = 1;
  ConstSpan row_slopes_;

  Buffer slope_buffer_;
  Buffer scratch_;
  ColumnBuffer block_columns_;
  Matrix block_information_;
};

}  // namespace geesim
