#include <fmt/core.h>

#include <algorithm>

#include "estimators/details.hpp"
#include "estimators/methods/conclusion.hpp"
#include "estimators/methods/methods.hpp"
#include "estimators/methods/retries.hpp"
#include "estimators/options.hpp"
#include "estimators/tuning/tuning.hpp"
#include "geesim/error.hpp"

namespace geesim {
namespace {

/// ψ has rejected a residual beyond 1 if it scores it below this.
constexpr double rejected_score = 0.05;

template <typename Value>
void note(const Problem& problem, fmt::format_string<Value&> text, Value value) {
  if (problem.details == nullptr) return;
  problem.details->notes.push_back(fmt::format(text, value));
}

class SmoothThresholdGee final : public Estimator {
 public:
  SmoothThresholdGee(const Score& score, EstimatorOptions options)
      : score_(score), rule_(kind_of(options.tuning)), options_(std::move(options)) {
    if (!score.robust) options_.constant.reset();
  }

  Fit fit(const Problem& problem) override {
    const Caution most =
        options_.start == StartRule::mm ? Caution::plain_start : Caution::held_correlation;
    return fit_with_retries(problem, most,
                            [&](Caution caution) { return attempt(problem, caution); });
  }

 private:
  Attempt attempt(const Problem& problem, Caution caution) {
    Workspace& workspace = problem.workspace;
    const std::vector<bool> exempt = exempt_terms(problem.panel, options_);
    const bool plain = caution == Caution::plain_start;
    const bool thresholds = options_.lambda || rule_.as_published;
    const Start& first =
        thresholds ? workspace.complete_start(options_.start) : workspace.start(options_.start);
    const Start& start = plain ? workspace.start(StartRule::least_squares) : first;
    // The first start still says which rows are bad, and how large the scale should be.
    const Start& trusted = first.status == FitStatus::converged ? first : start;
    if (start.status != FitStatus::converged) {
      return failed_fit(
          {.status = start.status, .separated = start.separated, .at_edge = start.at_edge},
          "the start");
    }
    if (problem.details != nullptr)
      describe_start(workspace.data(), plain ? start : workspace.complete_start(options_.start),
                     *problem.details);

    Search search{workspace, start, exempt, score_.constants,
                  options_.constant.value_or(score_.usual_constant)};
    // Near outliers bias a larger constant, which its variance does not show.
    const bool strict = !options_.constant && !rule_.as_published && trusted.near_outliers;
    if (strict) search.first_constant = score_.constants.front();
    // With counts or binary data, a redescending ψ can reject the few rows that keep a root finite.
    if (!options_.constant && plain && workspace.data().family->discrete())
      search.first_constant = score_.constants.back();
    if (options_.constant || strict || caution != Caution::none) {
      search.usual_constant = search.first_constant;
      search.constants = {&search.usual_constant, 1};
    }

    Specification specification = specification_of(options_, caution);
    specification.score = &score_;
    specification.as_published = rule_.as_published;
    if (score_.robust) make_robust(problem, trusted, search.first_constant, specification);
    workspace.solver.bind(workspace.data(), specification,
                          rule_.as_published ? paper_tolerance : unit_free_tolerance,
                          problem.details);
    const Model model = options_.lambda ? fit_at(search, *options_.lambda) : rule_.tune(search);
    return conclude(workspace, model, trusted.beta, covariance_of(options_));
  }

  /// Takes over what the start found out about the data.
  void make_robust(const Problem& problem, const Start& start, double constant,
                   Specification& specification) const {
    Buffer& weight = problem.workspace.weight;
    weight.assign(problem.panel.rows(), 1);
    if (options_.leverage != Leverage::off) weigh_by_leverage(problem, start, weight);
    if (!rule_.as_published) {
      set_aside_rejected(start, constant, problem.workspace.subject_scores, weight);
      specification.least_scale = start.least_scale;
      if (!options_.scale) specification.excess_variance = start.excess_variance;
    }
    if (sum(weight) < static_cast<double>(weight.size())) specification.weight = weight;
    if (specification.excess_variance > 0) {
      note(problem,
           "large counts vary more than small ones, so the variance is taken to be the dispersion "
           "times mean × (1 + {:.2g} × mean)",
           start.excess_variance);
    }
  }

  /// A score of 0 would count as a residual of 0 beside the subject's other rows.
  void set_aside_rejected(const Start& start, double constant, ColumnBuffer& scored,
                          Buffer& weight) const {
    if (start.residual.empty()) return;
    scored.resize(weight.size(), 2);
    score_.apply(start.residual, 1, constant, scored[0], scored[1]);
    set_rows(
        weight,
        [](double w, double e, double psi) {
          return std::abs(e) > 1 && std::abs(psi) < rejected_score ? 0 : w;
        },
        weight, start.residual, scored[0]);
  }

  /// The paper's W lowers every far row, and does little against a bad one, whose covariates
  /// multiply its neighbours' scores. The other rules keep the rows that agree with the start, and
  /// set the rest aside.
  void weigh_by_leverage(const Problem& problem, const Start& start, Buffer& weight) const {
    const Leverages& leverages = problem.workspace.leverages();
    if (options_.leverage == Leverage::on || (rule_.as_published && leverages.single_out_few())) {
      weight = leverages.weight;
    } else if (rule_.as_published) {
      note(problem,
           "leverage weights are off: their median would be {:.2g}, so most rows count as "
           "far out, as happens with skewed covariates",
           leverages.median_weight);
    }

    const std::size_t bad = start.set_aside.size();
    const bool many = bad > 3 + problem.panel.rows() / 100;
    if (!rule_.as_published) {
      for (const FarRow& one : start.set_aside) weight[one.row] = 0;
      if (many)
        note(problem,
             "{} rows are set aside: their covariates are far out, and they disagree with the rest",
             bad);
    } else if (many) {
      note(problem, "{} rows look like bad leverage points, which only automatic tuning sets aside",
           bad);
    }
  }

  const Score& score_;
  const TuningKind& rule_;
  EstimatorOptions options_;
};

}  // namespace

std::unique_ptr<Estimator> make_smooth_threshold_gee(const Score& score,
                                                     const EstimatorOptions& options) {
  return std::make_unique<SmoothThresholdGee>(score, options);
}

Specification specification_of(const EstimatorOptions& options, Caution caution) {
  return {.correlation = options.correlation,
          .lag = options.lag,
          .dispersion = options.scale,
          .hold_correlation = caution != Caution::none,
          .order = options.order.value_or(1)};
}

std::vector<bool> exempt_terms(const Panel& panel, const EstimatorOptions& options) {
  std::vector<bool> exempt(panel.terms.size());
  for (std::size_t j = 0; j < exempt.size(); ++j) exempt[j] = panel.terms[j].intercept;
  for (const std::string& name : options.keep) {
    const auto term = std::find_if(panel.terms.begin(), panel.terms.end(),
                                   [&](const Term& known) { return known.name == name; });
    if (term == panel.terms.end())
      throw InputError(fmt::format("keep: there is no term '{}'", name));
    exempt[term - panel.terms.begin()] = true;
  }
  return exempt;
}

}  // namespace geesim
