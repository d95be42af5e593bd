#include "scenarios/design/dropout.hpp"

#include <fmt/core.h>

#include <cmath>

#include "families/family.hpp"
#include "scenarios/laws/law.hpp"

namespace geesim {

using namespace yaml;

Key Dropout::key() {
  const Shape chance = number_shape({.least = 0, .most = 1, .excludes_most = true});
  Shape forms = map_shape({
      alternative_key("rate", chance, "The chance of leaving before each visit after the first"),
      optional_key("slope", number_shape(magnitudes),
                   "Adds this multiple of the last observed response to the rate's logit", "0"),
      alternative_key("logit", text_shape(),
                      "The logit of that chance, as a formula: -2 + 0.7 * previous(y)"),
  });
  forms.has_forms = true;
  return optional_key("dropout", either_shape({chance, forms}),
                      "The chance of leaving for good before each visit after the first", "0");
}

Dropout::Dropout(const Setting& setting, const Periods& periods, DesignDescription& description) {
  const Setting& rate = setting.is_map() ? setting["rate"] : setting;
  const bool is_formula = setting.is_map() && setting["logit"].given;
  if (is_formula && setting["slope"].given) {
    setting["slope"].refuse("goes with 'rate'; under 'logit', add a multiple of previous(y)");
  }
  if ((is_formula || rate.number > 0) && !periods.has_past()) {
    setting.refuse(
        "needs 'cohort: true' under 'visits'; without it no member is seen twice, and "
        "'missed_visits' leaves rows out");
  }
  if (rate.number == 0) return;
  rate_ = rate.number;
  logit_ = std::log(rate_ / (1 - rate_));
  description.identify("dropout", rate.text);
  std::string words =
      fmt::format("Before each visit after the first, a {} drops out with probability {}",
                  periods.cohort ? "member" : "subject", rate.text);
  if (setting.is_map() && !setting["slope"].is_default) {
    slope_ = setting["slope"].number;
    description.identify("dropout.slope", setting["slope"].text);
    words += ", its logit raised by " + setting["slope"].text + " times the last observed response";
  }
  description.say(words);
}

void Dropout::read_formula(const Setting& setting, const RowNames& names,
                           DesignDescription& description) {
  if (!setting.is_map() || !setting["logit"].given) return;
  const Setting& logit = setting["logit"];
  description.identify("dropout.logit",
                       formula_.emplace(logit.text, logit.place, logit.path, names).identity());
  description.say(fmt::format(
      "Before each visit after the first, a {} drops out with a probability whose logit is {}",
      names.periods.cohort ? "member" : "subject", logit.text));
}

double Dropout::chance(const Sample& sample, std::size_t row, std::size_t last) const {
  const LinkKind& logistic = kind_of(Link::logit);
  if (!formula_) return logistic.mean(logit_ + slope_ * sample.panel.response[last]);
  const double logit = (*formula_)(sample, row, last);
  if (std::isnan(logit)) {
    formula_->refuse(fmt::format("has no value in a row at time {:g}, after a response of {:g}",
                                 sample.panel.time[row], sample.panel.response[last]));
  }
  return logistic.mean(logit);
}

}  // namespace geesim
