#include <algorithm>
#include <cmath>

#include "estimators/selectors/candidates.hpp"
#include "estimators/selectors/elimination.hpp"
#include "estimators/selectors/selector.hpp"
#include "numerics/quantiles.hpp"

namespace geesim {
namespace {

constexpr int most_rounds = 100;

/// No correction for few subjects or unequal variances takes a statistic down by this much.
constexpr double beyond_doubt = 10;

/// The chance of keeping any false group is at most 5%, and 1 / n; or 3 / n among those that are
/// fixed for a subject, on which a study has far less information. The threshold grows like 2 log(n
/// p), so both kinds of error vanish as subjects are added.
Standard standard_of(const Fitting& fitting) {
  const Data& data = fitting.data;
  double groups = 0;
  for (int term = 0; term < std::ssize(fitting.exempt); ++term) {
    groups += !fitting.exempt[term] && data.groups.leader[term] == term ? 1 : 0;
  }
  const auto bar = [&](double times) {
    const double level =
        std::min(0.05, times / static_cast<double>(data.subjects())) / std::max(groups, 1.0);
    return Standard::Bar{level, chi_squared_cut(1, level)};
  };
  return {bar(1), bar(3), data.linear ? 0.6 : 0.4, fitting.exempt,
          std::vector<bool>(fitting.exempt.size())};
}

/// Stepwise selection by robust Wald tests, refitted without shrinkage. It is free of units.
class Stepwise {
 public:
  explicit Stepwise(Fitting& fitting)
      : fitting_(fitting), solver_(fitting.solver), standard_(standard_of(fitting)) {}

  /// Each round adds the most promising terms to the model, eliminates backwards and refits, until
  /// the terms stay or a set of them comes up again. A cycle ends at the larger model, since a term
  /// that enters on the evidence of its score and leaves on Wald's test has usually a large effect.
  Solution select() {
    // The usual constant is 95% efficient for normal errors, but all but rejects rare events.
    const bool discrete = fitting_.data.family->discrete();
    if (discrete) constant_ = fitting_.constants.back();
    fit_first_model();
    if (discrete) {
      model_ = refit_with_best_constant(fitting_, model_);
      constant_ = model_.constant;
    }
    for (int round = 0; round < most_rounds && can_go_on(model_); ++round) {
      Solution next{propose()};
      if (next.terms == model_.terms) break;
      if (std::ranges::find(seen_, next.terms) != seen_.end() &&
          next.terms.size() <= model_.terms.size())
        break;
      const bool on_trial = fit(next);
      if (can_go_on(next) || !on_trial) {
        model_ = std::move(next);
      } else {
        model_ = solver_.solve(model_);  // The terms on trial must now pass without a fit.
      }
    }
    if (fitting_.details != nullptr && model_.converged()) describe_path(*fitting_.details);
    return model_;
  }

 private:
  /// A linear model can go on from a rough fit. For the others it may mean separation, under which
  /// Wald's test would drop the very term that predicts best.
  [[nodiscard]] bool can_go_on(const Model& model) const {
    return model.converged() || (model.status == FitStatus::not_converged && fitting_.data.linear);
  }

  void fit_first_model() {
    for (const int attempt : {0, 1}) {
      const double threshold =
          attempt == 0 ? standard_.within.threshold : std::numeric_limits<double>::infinity();
      model_ = {fitting_.from_start(first_terms(fitting_, threshold, attempt == 0))};
      fit(model_);
      if (can_go_on(model_)) return;
    }
  }

  /// Returns whether some of the terms had been in no fit before.
  bool fit(Solution& model) {
    model.constant = constant_;
    model = solver_.solve(model);
    const bool news =
        std::ranges::any_of(model.terms, [&](int term) { return !standard_.fitted[term]; });
    for (const int term : model.terms) standard_.fitted[term] = true;
    if (news) seen_.clear();
    seen_.push_back(model.terms);
    return news;
  }

  void begin_elimination() { elimination_.begin(model_, promising_terms(model_), standard_); }

  /// Terms that stay must also pass with the variances that will be reported.
  Model propose() {
    begin_elimination();
    elimination_.drop_until_all_pass();
    Model next = elimination_.remaining();
    if (next.terms != model_.terms) return next;
    const Elimination::Weakest weakest = elimination_.weakest();
    if (weakest.group < 0 || weakest.statistic > beyond_doubt * standard_.within.threshold)
      return next;
    const auto parts = sandwich_parts(*model_.at, model_.terms, Slope::observed);
    if (!parts) return next;
    elimination_.begin(model_, kind_of(Covariance::corrected).estimate(*parts));
    elimination_.drop_until_all_pass();
    return elimination_.remaining();
  }

  /// The models of an elimination that goes all the way. A model's criterion is the sum of the
  /// statistics dropped to reach it, plus the threshold for each term that it keeps.
  void describe_path(FitDetails& details) {
    standard_.fitted.assign(standard_.fitted.size(), true);
    begin_elimination();
    for (double lost = 0;;) {
      const Model step = elimination_.remaining();
      fitting_.add_to_path(
          step, lost + standard_.within.threshold * static_cast<double>(step.terms.size()));
      const Elimination::Weakest weakest = elimination_.weakest();
      if (weakest.group < 0) break;
      lost += weakest.statistic;
      elimination_.drop(weakest.group);
    }
    std::reverse(details.path.begin(), details.path.end());
    details.threshold = standard_.within.threshold;
  }

  Fitting& fitting_;
  Solver& solver_;
  Elimination elimination_;
  Standard standard_;
  double constant_ = fitting_.first_constant;
  Solution model_;
  std::vector<Terms> seen_;  ///< Since a term was last fitted for the first time.
};

}  // namespace

const SelectorKind stepwise{.name = "stepwise", .select = [](Fitting& fitting) {
                              return refit_with_best_constant(fitting, Stepwise(fitting).select());
                            }};

}  // namespace geesim
