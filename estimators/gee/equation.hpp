#pragma once

#include <map>
#include <memory>

#include "estimators/gee/evaluation.hpp"
#include "numerics/pool.hpp"

namespace geesim {

/// Evaluates one specification of some data at any model. An evaluation stays valid for as long as
/// the data do, whatever is bound or evaluated after it.
class Equation {
 public:
  /// Copies the weights. The spread must stay as it is.
  void bind(const Data& data, const Specification& specification);

  /// Step 2 of the paper's algorithm: the residuals, φ and R at the model's coefficients. R is that
  /// of `held`, if given, which must be of this binding. Returns null if the residuals are
  /// degenerate, or a mean is out of range.
  Evaluated evaluate(const Model& model, const Evaluation* held = nullptr);

  /// Its first two parts: the residuals and φ, and then their ψ with any constant.
  bool standardise(const Model& model, Residuals& residuals);
  void score(double constant, Residuals& residuals);

  [[nodiscard]] const Data& data() const { return *binding_->data; }
  [[nodiscard]] const Specification& specification() const { return binding_->specification; }
  [[nodiscard]] bool knows_law() const { return binding_->outcomes->knows_law(); }

 private:
  struct Prepared {
    std::unique_ptr<WorkingCorrelation> correlation;
    std::size_t binding = 0;
  };

  void reclaim();
  std::shared_ptr<const WorkingCorrelation> correlation_of(ConstSpan psi);

  std::shared_ptr<Binding> binding_;
  std::size_t bindings_made_ = 0;
  std::map<MakeResidualModel, std::unique_ptr<ResidualModel>> residual_models_;
  Pool<Binding> bindings_;
  Pool<Evaluation> evaluations_;
  std::map<std::pair<Correlation, bool>, Pool<Prepared>> correlations_;  ///< Sampled or not.
  ColumnBuffer work_;
  Residuals in_own_spread_;
};

}  // namespace geesim
