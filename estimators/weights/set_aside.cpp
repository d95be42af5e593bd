#include "estimators/recipe.hpp"

namespace geesim {
namespace {

/// ψ has rejected a residual beyond 1 if it scores it below this.
constexpr double rejected_score = 0.05;

void set_aside_bad_leverage(Fitting& fitting) {
  const Appraisal& appraisal = fitting.problem.workspace.appraisal();
  fitting.safeguards.add(appraisal.safeguards);
  fitting.leverage_weight = appraisal.present;
  if (fitting.options.leverage == Leverage::on) {
    multiply(appraisal.present, fitting.problem.workspace.leverages().weight,
             fitting.leverage_weight);
  }
  if (is_many_rows(appraisal.bad_rows, fitting.data)) {
    fitting.note(
        "{} rows are set aside: their covariates are far out, and they disagree with the rest",
        appraisal.bad_rows);
  }
  if (is_many_rows(appraisal.planned_rows, fitting.data)) {
    fitting.note(
        "the trend in '{0}' bends: {1} rows with far values of it disagree with the rest. They are "
        "kept, since many subjects share those values; try a factor or a spline of '{0}'",
        fitting.data.term_name(appraisal.planned_term), appraisal.planned_rows);
  }
}

/// A score of 0 would count as a residual of 0 beside the subject's other rows. Where E ψ is not 0,
/// it needs those rows too.
void set_aside_rejected(Fitting& fitting, const Model& model, const Residuals& residuals) {
  Buffer e = residuals.pearson;
  if (const ConstSpan spread = fitting.specification.spread; !spread.empty())
    set_rows(e, std::divides(), e, spread);
  ColumnBuffer scored;
  scored.resize(e.size(), 2);
  fitting.recipe.score->apply(e, residuals.scale, model.constant, scored[0], scored[1]);
  fitting.weight = fitting.leverage_weight;
  fitting.weight.resize(e.size(), 1);
  set_rows(
      fitting.weight,
      [scale = residuals.scale](double w, double r, double psi) {
        return std::abs(r) > scale && std::abs(psi) < rejected_score ? 0 : w;
      },
      fitting.weight, e, scored[0]);
}

}  // namespace

/// The paper's W lowers every far row, and does little against a bad one, whose covariates multiply
/// its neighbours' scores. Here far rows that agree with the start keep their weight. The rest are
/// set aside, and so are the rows that ψ rejects.
extern const RowWeightRule set_aside_bad_rows{.by_covariates =
                                                  [](Fitting& fitting) {
                                                    if (fitting.options.leverage != Leverage::off)
                                                      set_aside_bad_leverage(fitting);
                                                  },
                                              .by_residuals = set_aside_rejected};

}  // namespace geesim
