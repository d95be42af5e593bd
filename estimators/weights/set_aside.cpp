#include "estimators/recipe.hpp"

namespace geesim {
namespace {

/// ψ has rejected a residual beyond 1 if it scores it below this.
constexpr double rejected_score = 0.05;

}  // namespace

/// The paper's W lowers every far row, and does little against a bad one, whose covariates multiply
/// its neighbours' scores. Here far rows that agree with the start keep their weight, and the rest
/// are set aside. So are the rows that ψ rejects, whose score of 0 would count as a residual of 0
/// beside the subject's other rows.
void set_aside_bad_rows(Fitting& fitting) {
  const Start& start = *fitting.trusted;
  Buffer& weight = fitting.weight;
  weight.assign(fitting.data.rows(), 1);
  if (fitting.options.leverage == Leverage::on)
    weight = fitting.problem.workspace.leverages().weight;
  if (fitting.options.leverage != Leverage::off) {
    for (const FarRow& one : start.set_aside) weight[one.row] = 0;
    if (start.sets_many_aside(fitting.data)) {
      fitting.note(
          "{} rows are set aside: their covariates are far out, and they disagree with the rest",
          start.set_aside.size());
    }
  }
  if (start.residual.empty()) return;
  ColumnBuffer scored;
  scored.resize(weight.size(), 2);
  fitting.recipe.score->apply(start.residual, 1, fitting.first_constant, scored[0], scored[1]);
  set_rows(
      weight,
      [](double w, double e, double psi) {
        return std::abs(e) > 1 && std::abs(psi) < rejected_score ? 0 : w;
      },
      weight, start.residual, scored[0]);
}

}  // namespace geesim
