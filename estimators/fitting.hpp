#pragma once

#include <fmt/core.h>

#include "estimators/details.hpp"
#include "estimators/workspace.hpp"

namespace geesim {

struct Recipe;

/// The ever safer ways in which a fit is tried. Each includes those before it.
enum class Caution {
  none,
  held_correlation,  ///< R is estimated once for each model, so that it cannot swing with β.
  plain_start,       ///< From the ordinary fit under independence.
};

/// One try at one fit: what the ingredients of a recipe work with, and hand to each other.
struct Fitting {
  /// Throws an InputError if `keep` names no term.
  Fitting(const Problem& given, const Recipe& ingredients, const EstimatorOptions& chosen,
          Caution care);

  const Problem& problem;
  const Recipe& recipe;
  const EstimatorOptions& options;
  const Caution caution;
  const Data& data;
  Solver& solver;
  FitDetails* const details;  ///< May be null.
  std::vector<bool> exempt;   ///< For each term: whether it is the intercept, or is kept.

  const Start* start = nullptr;
  /// The start that says which rows are bad, and how large the scale should be.
  const Start* trusted = nullptr;
  Start own_start;  ///< One that no other estimator shares.

  Safeguards safeguards;
  Specification specification;
  Buffer leverage_weight;                   ///< From the covariates alone. Empty for ones.
  Buffer weight;                            ///< W: that, and 0 for the rows that ψ rejects.
  double constant;                          ///< The score's, as it was last chosen.
  std::vector<std::string> equation_notes;  ///< Of the equation as it was last prepared.

  /// Applies the recipe's scale, constant rule and row weights at the model, and binds the solver's
  /// equation to the result.
  void prepare(Model& model);
  /// Prepares and solves.
  Solution fit(Model model);
  /// Whether some mixture of the model's terms predicts responses for certain. A working
  /// correlation can then still give a finite root, which means nothing, so this fits under
  /// independence.
  [[nodiscard]] bool is_separated(const Model& model) const;
  /// Binds the equation with φ renewed at every step, for models that lie far apart.
  void free_scale();

  [[nodiscard]] Terms exempt_terms() const;
  /// These terms with the start's coefficients.
  [[nodiscard]] Model from_start(Terms terms) const;

  template <typename... Values>
  void note(fmt::format_string<Values...> text, Values&&... values) const {
    if (details != nullptr)
      details->notes.push_back(fmt::format(text, std::forward<Values>(values)...));
  }
  template <typename... Values>
  void note_of_equation(fmt::format_string<Values...> text, Values&&... values) {
    if (details != nullptr)
      equation_notes.push_back(fmt::format(text, std::forward<Values>(values)...));
  }
  /// Records a model that the selector considered.
  void add_to_path(const Model& model, double criterion) const;
};

/// Undoes the centring, which moves the intercept.
std::vector<Coefficient> coefficients_of(const Data& data, const Model& model);

}  // namespace geesim
