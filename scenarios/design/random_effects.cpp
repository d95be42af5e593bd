#include "scenarios/design/random_effects.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "scenarios/design/dependence.hpp"
#include "scenarios/long_loops.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

/// Beyond it, the responses of a subject are all alike, or overflow.
constexpr double largest_effect_sd = 20;

/// By the trapezoidal rule, whose error falls exponentially for so smooth a function. Where the
/// mean is small, it comes from around z = sd.
double averaged_mean(const LinkKind& link, double predictor, double sd) {
  const double step = std::min(0.6, 0.5 / sd);
  const int steps = static_cast<int>((6.5 + sd) / step);
  double sum = link.mean(predictor);
  for (int k = 1; k <= steps; ++k) {
    const double z = k * step;
    sum += std::exp(-z * z / 2) * (link.mean(predictor + sd * z) + link.mean(predictor - sd * z));
  }
  return sum * step / std::sqrt(2 * std::numbers::pi);
}

void check_marginal(const Setting& setting, const FamilyKind& family, const LinkKind& link) {
  if (link.id != Link::inverse && family.means().holds(link.means)) return;
  setting.refuse(fmt::format(
      "under the {} link, normal effects would give some subjects a mean that a {} response cannot "
      "have, so the coefficients could not stay the marginal ones; use the {} link, or "
      "errors.correlation",
      link.name, family.name, kind_of(family.links.front()).name));
}

}  // namespace

// The marginal predictor rises with η, nearly in proportion, so the secant method needs few steps.
double conditional_predictor(const LinkKind& link, double mean, double sd) {
  const double marginal = link.predictor(mean);
  if (link.id == Link::identity || sd == 0 || !std::isfinite(marginal)) return marginal;
  if (link.id == Link::log) return marginal - sd * sd / 2;
  if (link.id == Link::probit) return marginal * std::hypot(1, sd);
  const auto miss_at = [&](double eta) {
    return link.predictor(std::clamp(averaged_mean(link, eta, sd), 1e-300, 1 - 1e-16)) - marginal;
  };
  double slope = 1 / std::hypot(1, 0.6 * sd);
  double eta = marginal / slope;
  double miss = miss_at(eta);
  for (int round = 0; round < 50 && std::abs(miss) > 1e-7; ++round) {
    const double step = -miss / slope;
    const double next_miss = miss_at(eta += step);
    slope = std::clamp((next_miss - miss) / step, 0.1 / (1 + sd), 1.0);
    miss = next_miss;
  }
  return eta;
}

Key RandomEffects::key() {
  return optional_key("random_effects", dictionary_shape(number_shape(magnitudes)),
                      "The standard deviations of a subject's own intercept and slopes, and their "
                      "correlation: {intercept: 1, time: 0.2, correlation: 0.3}");
}

RandomEffects::RandomEffects(const Setting& setting, const MeanModel& model, Family family,
                             const LinkKind& link, DesignDescription& description)
    : place_(setting.place) {
  std::vector<std::string> names{"correlation", "intercept", "time"};
  for (std::size_t j = 0; j < model.terms.size() && setting.given; ++j) {
    names.push_back(model.terms[j].name);
  }
  std::vector<const Setting*> entries(names.size());
  for (const Setting& entry : setting.children) {
    const auto named = std::ranges::find_if(
        names, [&](const std::string& name) { return same_name(name, entry.key); });
    if (named == names.end()) {
      model.refuse_group(entry);
      entry.refuse("must be intercept, time, correlation or one of the design's terms" +
                   suggestion(entry.key, names));
    }
    if (std::exchange(entries[named - names.begin()], &entry) != nullptr) {
      entry.refuse("is given twice");
    }
  }
  std::vector<std::string> parts;
  for (std::size_t k = 1; k < entries.size(); ++k) {
    if (entries[k] == nullptr || entries[k]->number == 0) continue;
    if (entries[k]->number < 0)
      entries[k]->refuse("is a standard deviation, and must be at least 0");
    effects_.push_back({k < 3 ? static_cast<Effect::On>(k - 1) : Effect::On::term,
                        k < 3 ? 0 : k - 3, entries[k]->number});
    parts.push_back(names[k] + " " + entries[k]->text);
  }
  if (empty()) return;
  check_marginal(setting, kind_of(family), link);
  description.identify("random_effects", join(parts, ", "));
  std::string words = "Each subject has normal random effects, with the sd: " + join(parts, ", ");
  if (entries[0] != nullptr && entries[0]->number != 0 && effects_.size() > 1) {
    correlation_ = entries[0]->number;
    const double least = -1 / static_cast<double>(effects_.size() - 1);
    if (correlation_ < least || correlation_ > 1) {
      entries[0]->refuse(fmt::format("must be from {:.4g} to 1 for {}", least,
                                     counted(effects_.size(), "effect")));
    }
    description.identify("random_effects.correlation", entries[0]->text);
    words += ", and the correlation " + entries[0]->text;
  }
  description.say(words + (link.id == Link::identity ? "" : "; the coefficients stay marginal"));
}

void RandomEffects::apply(const Streams& streams, const Panel& panel,
                          std::span<double> mean) const {
  const LinkKind& link = link_of(panel);
  Random random = streams("random effects");
  std::vector<double> b(effects_.size());
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    random.fill_normal(b);
    correlate_exchangeable(correlation_, b, 1);
    for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
      check_interruption_at(row);
      double shift = 0;
      double sum = 0;
      double squares = 0;
      for (std::size_t k = 0; k < b.size(); ++k) {
        const Effect& effect = effects_[k];
        const double z =
            effect.sd * (effect.on == Effect::On::intercept ? 1
                         : effect.on == Effect::On::time    ? panel.time[row]
                                                            : panel.column(effect.term)[row]);
        shift += z * b[k];
        sum += z;
        squares += z * z;
      }
      const double sd =
          std::sqrt(std::max(0.0, (1 - correlation_) * squares + correlation_ * sum * sum));
      if (link.id != Link::identity && sd > largest_effect_sd) {
        place_.refuse("design.random_effects",
                      fmt::format("they have an sd of {:.3g} in a row at time {:g}, which passes "
                                  "the limit of {} on the scale of the {} link",
                                  sd, panel.time[row], largest_effect_sd, link.name));
      }
      mean[row] = link.mean(conditional_predictor(link, mean[row], sd) + shift);
    }
  }
}

}  // namespace geesim
