#pragma once

#include <optional>
#include <vector>

#include "panel/terms/model_matrix.hpp"
#include "scenarios/design/description.hpp"
#include "scenarios/laws/law.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// The true mean: g(intercept + Xβ + offset).
struct MeanModel {
  std::vector<Term> terms;
  std::vector<double> coefficients;  ///< One for each term.
  std::optional<Law> offset;
  /// Makes the terms from the covariates and the time. Without it they are x1 to xp as they are.
  std::optional<ModelMatrix> matrix;
  yaml::Place place;  ///< Of the terms.

  /// The keys terms, intercept, coefficients and offset.
  static std::vector<yaml::Key> keys();
  /// `variables` are all that the terms may name, or nothing if the terms are x1 to xp.
  static MeanModel read(const yaml::Setting& design, std::size_t p,
                        const std::vector<Covariate>& variables, DesignDescription& description);

  /// Throws an InputError that lists its terms if the entry's key is a factor, a basis or an
  /// interaction of such, where one term is wanted.
  void refuse_group(const yaml::Setting& entry) const;

  /// The matrix, or one that has the same terms.
  [[nodiscard]] ModelMatrix as_matrix() const;

  /// Gives poly(), ns() and scale() their bases for good, from these values of the variables.
  /// Polynomials then have a mean square of 1 over them, or else R's sum of squares of 1.
  void fix_bases(CovariateData data, bool unit_mean_square);

  /// Sets the sample's terms and offset from its covariates as they stand.
  void build(const Streams& streams, Sample& sample) const;
  /// The same without the offset that is drawn, which the next adds to so many rows.
  void build_terms(Sample& sample) const;
  void add_offsets(const Streams& streams, std::size_t rows, std::vector<double>& offsets) const;

  /// Sets the sample's true mean from its terms.
  void evaluate(Sample& sample) const;
};

/// Throws an InputError if a formula of a study has a left side.
void refuse_response(const yaml::Setting& terms);

/// The columns of a sample's `covariates`.
std::vector<std::span<const double>> variables_of(const Sample& sample);

}  // namespace geesim
