#include "scenarios/study/estimator_terms.hpp"

#include "panel/terms/column_choice.hpp"
#include "support/text.hpp"

namespace geesim {

yaml::Key estimator_terms_key() {
  return yaml::optional_key("terms", yaml::text_shape(),
                            "Fit only these of the design's terms, as in arm * time");
}

std::vector<std::string> kept_terms(const yaml::Setting& item, const MeanModel& model) {
  for (const Term& term : model.terms) {
    if (model.matrix ? term.name == item.text : same_name(term.name, item.text)) return {term.name};
  }
  return item.with_place([&] { return chosen_names(model.as_matrix(), {&item.text, 1}); });
}

std::vector<std::string> fitted_terms(const yaml::Setting& terms, const MeanModel& model) {
  if (!terms.given) return {};
  refuse_response(terms);
  return terms.with_place([&]() -> std::vector<std::string> {
    const ModelMatrix design = model.as_matrix();
    Formula formula = parse_formula(terms.text, design.covariates());
    if (!formula.offsets.empty()) throw InputError("takes no offset(); it has the design's");
    formula.intercept = formula.intercept && model.terms[0].intercept;
    std::vector<std::string> labels;
    labels.reserve(formula.terms.size());
    for (const Product& term : formula.terms) labels.push_back(formula.label(term));
    std::vector<std::string> chosen = chosen_names(design, labels);
    if (formula.intercept) chosen.insert(chosen.begin(), model.terms[0].name);
    if (chosen.empty()) throw InputError("leaves no term to fit");
    if (ModelMatrix(formula, design.covariates()).columns().size() != chosen.size()) {
      throw InputError(
          "would need other columns than the design has; keep the intercept, and the main effects "
          "of an interaction");
    }
    if (chosen.size() == model.terms.size()) return {};
    return chosen;
  });
}

}  // namespace geesim
