#include "estimators/recipe.hpp"

namespace geesim {
namespace {

constexpr double notable_ratio = 2;

}  // namespace

/// As in an MM estimate, the scale is found before a model is solved, and then held. It is the
/// family's robust scale of the rows that are not set aside, times each row's spread.
void scale_by_groups(Fitting& fitting, const Model& model) {
  if (fitting.options.scale) return;
  Specification& specification = fitting.specification;
  const RowSpread& spread = fitting.problem.workspace.appraisal().spread;
  specification.spread = spread.of_row;
  if (spread.ratio > notable_ratio) {
    fitting.note_of_equation(
        "the residuals of {} spread {:.1f} times as widely as the rest, so outliers are judged by "
        "each group's own spread",
        spread.widest, spread.ratio);
  }

  Equation& equation = fitting.solver.equation;
  equation.bind(fitting.data, {.score = specification.score, .weight = specification.weight});
  Residuals residuals;
  specification.dispersion.reset();
  if (!equation.standardise(model, residuals)) return;
  const double floor = fitting.trusted->least_scale;
  const bool raised = fitting.safeguards.acts(Safeguard::subject_scale, residuals.scale < floor);
  specification.dispersion = std::pow(raised ? floor : residuals.scale, 2);
}

}  // namespace geesim
