#pragma once

#include <cstddef>
#include <vector>

#include "scenarios/design/covariates.hpp"
#include "scenarios/design/row_expression.hpp"

namespace geesim {

/// Covariates whose laws have parameters that are expressions, in the time, in other covariates and
/// in the row before. Each is drawn with the other covariates in its law's standard form, so
/// `correlation` and `over_time` act on it as on any. Its parameters then move it, row by row.
class DependentCovariates {
 public:
  DependentCovariates() = default;
  /// Takes such parameters out of a design, and leaves the standard forms for Covariates to read.
  /// Throws an InputError, like the next.
  DependentCovariates(yaml::Node& design, const Variables& sizes);
  /// Reads the parameters, once the covariates are known.
  void read(const RowNames& names, DesignDescription& description);

  [[nodiscard]] bool empty() const { return laws_.empty(); }
  /// Whether some covariate depends on an earlier response, if only through others.
  [[nodiscard]] bool have_feedback() const { return !after_response_.empty(); }
  /// Whether this one does.
  [[nodiscard]] bool follows_response(std::size_t column) const;

  /// Moves, in all rows, those that depend on no response. Throws an InputError, like the next.
  void move(Sample& sample) const;
  /// Moves the others in one row, when the response before it is known.
  void move_after_response(Sample& sample, std::size_t row, std::size_t previous) const;

 private:
  struct MovedLaw {
    const LawKind* kind = nullptr;
    std::string path;
    std::vector<yaml::Node> written;  ///< Its movable parameters, defaults included.
    std::vector<yaml::Range> ranges;
    std::vector<DesignExpression> parameters;
  };
  struct Step {
    std::size_t column = 0;
    std::size_t law = 0;
  };

  void take_law(yaml::Node& entry, const yaml::Shape& shape, const std::string& path,
                const Variables& sizes);
  [[nodiscard]] std::vector<DesignExpression::Input> inputs_of(const Step& step) const;
  [[nodiscard]] std::vector<Step> in_order(const std::vector<Step>& steps,
                                           const Covariates& covariates) const;
  void split_at_response(const std::vector<Step>& steps, const Covariates& covariates);
  void take(const Step& step, Sample& sample, std::size_t row, std::size_t previous) const;

  std::vector<MovedLaw> laws_;
  std::vector<Step> before_response_;  ///< Each comes after those that it reads in its own row.
  std::vector<Step> after_response_;
  Periods periods_;
};

}  // namespace geesim
