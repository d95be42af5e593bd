#include "estimators/tuning/kinds.hpp"

namespace geesim {

extern const TuningKind automatic_tuning, paper_tuning, predictive_tuning;

Kinds<TuningKind> tuning_kinds() {
  static constexpr const TuningKind* all[] = {&automatic_tuning, &paper_tuning, &predictive_tuning};
  return all;
}

}  // namespace geesim
