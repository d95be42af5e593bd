#include "estimators/workspace.hpp"

namespace geesim {

void Workspace::load(const Panel& panel) {
  panel_ = &panel;
  data_.fresh = leverages_.fresh = robust_start_.fresh = complete_start_.fresh =
      least_squares_start_.fresh = appraisal_.fresh = false;
}

void Workspace::borrow(Panel& panel) {
  load(panel);
  data_.get([&](Data& data) { data.borrow(panel); });
}

const Data& Workspace::data() {
  return data_.get([&](Data& data) { data.load(*panel_); });
}

const Leverages& Workspace::leverages() {
  return leverages_.get([&](Leverages& leverages) { leverages.measure(data()); });
}

const Start& Workspace::start(StartRule rule) {
  if (rule == StartRule::mm) {
    return robust_start_.get(
        [&](Start& start) { start = robust_start(data(), leverages().far, solver, safeguards_); });
  }
  return least_squares_start_.get([&](Start& start) {
    start = start_from(fit_independence(data(), data().all_terms(), solver));
  });
}

const Start& Workspace::complete_start(StartRule rule) {
  if (rule != StartRule::mm) return start(rule);
  return complete_start_.get([&](Start& complete) { complete = completed(data(), start(rule)); });
}

const Appraisal& Workspace::appraisal() {
  return appraisal_.get([&](Appraisal& appraisal) {
    const bool robust = start(StartRule::mm).status == FitStatus::converged;
    appraisal = appraise(data(), start(robust ? StartRule::mm : StartRule::least_squares),
                         leverages().far, solver.equation);
  });
}

void Workspace::use(const Safeguards& safeguards) {
  if (safeguards.has_same_off(safeguards_)) return;
  safeguards_ = safeguards.unused();
  robust_start_.fresh = complete_start_.fresh = appraisal_.fresh = false;
}

}  // namespace geesim
