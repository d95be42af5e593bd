#pragma once

#include <vector>

#include "estimators/covariances/covariance.hpp"

namespace geesim {

/// What a group of terms must show to stay.
struct Standard {
  struct Bar {
    double level = 0;      ///< The chance that a false group passes.
    double threshold = 0;  ///< The χ²₁ quantile of that.
  };
  Bar within;   ///< For terms that change within subjects,
  Bar between;  ///< and for those that are fixed for each.
  /// A term that has been in no fit yet is only judged by a linear guess. It passes with this share
  /// of the threshold, by the model's variance alone, and must then prove itself in a fit.
  double trial_share = 1;
  std::vector<bool> exempt;  ///< For each term.
  std::vector<bool> fitted;
};

/// Backward elimination in the equation linearised at one fit. Dropping a term is then a rank-one
/// update of S⁻¹, of the estimates and of the subjects' influences, with no pass over the data.
class Elimination {
 public:
  /// Starts from the one-step estimate of the model's terms and the candidates, less any that are
  /// aliased with earlier ones.
  void begin(const Solution& model, const Terms& candidates, const Standard& standard);

  /// Starts again from the model alone, with the slope and the corrected scores of its sandwich.
  void begin(const Solution& model, const Variances& sandwich);

  struct Weakest {
    int group = -1;        ///< Negative if nothing may be dropped.
    double statistic = 0;  ///< On the scale of the threshold within subjects.
  };

  /// By Wald's test. The variance is the larger of the sandwich, which survives a wrong working
  /// correlation, and the model's, which survives having few subjects.
  [[nodiscard]] Weakest weakest() const;

  void drop(int group);
  void drop_until_all_pass();

  /// The remaining terms, in rising order, with their estimates.
  [[nodiscard]] Model remaining() const;

 private:
  struct Test {
    int group = 0;
    std::span<const Index> positions;
    double by_model = 0;
    double by_sandwich = 0;
  };

  void expect_covariance(const Evaluation& at);
  void order_by_group();
  template <typename Visit>
  void for_each_test(Visit visit) const;
  void compute(Test& test) const;
  [[nodiscard]] double statistic_of(const Test& test, double between_terms) const;

  const Data* data_ = nullptr;
  const Standard* standard_ = nullptr;
  Terms pool_;
  Index members_ = 0;           ///< The first so many are the model's own.
  std::vector<Index> present_;  ///< Positions in the pool. Those of a group are adjacent.
  Matrix inverse_;
  Matrix covariance_;  ///< The model's.
  Vector beta_;
  ColumnBuffer scores_;
  ColumnBuffer influence_;
  Vector subjects_behind_;  ///< Empty unless the influences are corrected.
  double shortfall_ = 1;    ///< How much the model's variances typically lie below the sandwich.
};

}  // namespace geesim
