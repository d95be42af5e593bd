#include "inference/wald_tests.hpp"

#include <cmath>

#include "families/family.hpp"
#include "numerics/quantiles.hpp"
#include "support/text.hpp"

namespace geesim {

const std::vector<std::string>& side_names() {
  static const std::vector<std::string> names{"two_sided", "greater", "less"};
  return names;
}

Side read_side(std::string_view text) { return static_cast<Side>(choose(text, side_names())); }

double p_value(const Coefficient& coefficient, Side side) {
  const double statistic = coefficient.estimate / coefficient.se;
  if (!(coefficient.se > 0 && coefficient.df > 0) || std::isnan(statistic)) return not_available;
  const double tails = t_tails(coefficient.df, statistic);
  if (side == Side::two_sided) return tails;
  return (statistic > 0) == (side == Side::greater) ? tails / 2 : 1 - tails / 2;
}

TermEstimate estimate_of(const Coefficient& coefficient, double size, Side side) {
  TermEstimate term{coefficient.selected, coefficient.estimate, coefficient.se};
  if (!(term.se > 0 && coefficient.df > 0)) return term;
  const double margin = t_cut(coefficient.df, side == Side::two_sided ? size : 2 * size) * term.se;
  term.lower = side == Side::less ? -HUGE_VAL : term.estimate - margin;
  term.upper = side == Side::greater ? HUGE_VAL : term.estimate + margin;
  term.statistic = term.estimate / term.se;
  term.df = coefficient.df;
  term.p_value = p_value(coefficient, side);
  return term;
}

std::string_view ratio_name(const Panel& panel) {
  const Link link = link_of(panel).id;
  if (link == Link::logit) return "odds ratio";
  if (link == Link::cloglog) return "hazard ratio";
  if (link != Link::log) return "";
  const Outcomes outcomes = kind_of(panel.family).outcomes;
  if (outcomes == Outcomes::binary) return "risk ratio";
  return outcomes == Outcomes::counts ? "rate ratio" : "mean ratio";
}

}  // namespace geesim
