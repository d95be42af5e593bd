#include "estimators/fitter.hpp"

#include "estimators/workspace.hpp"
#include "families/family.hpp"
#include "geesim/error.hpp"

namespace geesim {

namespace {

class Relinked final : public Estimator {
 public:
  Relinked(std::unique_ptr<Estimator> estimator, Link link)
      : estimator_(std::move(estimator)), link_(link) {}

  Fit fit(const Problem& problem) override {
    if (link_of(problem.panel).id == link_) return estimator_->fit(problem);
    panel_ = problem.panel;
    panel_.link = link_;
    workspace_.load(panel_);
    Fit fit = estimator_->fit({panel_, workspace_, problem.true_coefficients, problem.seed,
                               problem.details, problem.wants_covariance});
    fit.link = link_;
    return fit;
  }

 private:
  std::unique_ptr<Estimator> estimator_;
  Link link_;
  Panel panel_;
  Workspace workspace_;
};

}  // namespace

Fitter::Fitter() : workspace_(std::make_unique<Workspace>()) {
  kernels();  // A bad GEESIM_SIMD throws here, and does not pass for the failure of every fit.
}
Fitter::~Fitter() = default;

void Fitter::load(const Panel& panel, std::span<const double> true_coefficients,
                  std::uint64_t seed) {
  workspace_->load(panel);
  panel_ = &panel;
  true_coefficients_ = true_coefficients;
  seed_ = seed;
}

Fit Fitter::fit(Estimator& estimator, FitDetails* details) {
  try {
    return estimator.fit({*panel_, *workspace_, true_coefficients_, seed_, details,
                          wants_covariance || details != nullptr});
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const Interrupted&) {
    throw;
  } catch (const std::exception& error) {
    return {.status = FitStatus::error, .message = error.what()};
  }
}

Fit Fitter::fit_in_place(Panel& panel, Estimator& estimator, FitDetails* details) {
  load(panel);
  workspace_->borrow(panel);
  Fit result = fit(estimator, details);
  workspace_->give_back(panel);
  return result;
}

std::unique_ptr<Estimator> with_link(std::unique_ptr<Estimator> estimator,
                                     std::optional<Link> link) {
  return link ? std::make_unique<Relinked>(std::move(estimator), *link) : std::move(estimator);
}

void predict(const Panel& panel, const Fit& fit, std::span<double> mean) {
  std::fill(std::copy(panel.offset.begin(), panel.offset.end(), mean.begin()), mean.end(), 0.0);
  for (const Coefficient& coefficient : fit.coefficients) {
    add_multiple(mean, coefficient.estimate, panel.column(coefficient.term));
  }
  const LinkKind& link = link_of(panel.family, fit.link ? fit.link : panel.link);
  if (link.id == Link::identity) return;
  for (double& value : mean) value = link.mean(value);
}

}  // namespace geesim
