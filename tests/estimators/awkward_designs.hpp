#pragma once

// Clean data of awkward shapes, each drawn from one seed, and what became of their fits.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "estimators/options.hpp"
#include "tests/estimators/panels.hpp"

namespace geesim::testing {

class AwkwardDesign {
 public:
  explicit AwkwardDesign(std::uint64_t seed) : engine_(seed) {
    panel.family = pick({Family::gaussian, Family::gaussian, Family::poisson, Family::binomial});
    draw_schedule();
    draw_covariates();
    draw_response();
    options.method = pick({"rtgee", "rtgee", "rtgee", "ersgee", "rsgee", "sgee", "gee"});
    options.correlation =
        pick({Correlation::exchangeable, Correlation::exchangeable, Correlation::ar1,
              Correlation::ar1, Correlation::independence, Correlation::unstructured});
    if (options.correlation == Correlation::unstructured && 3 * longest_ > panel.subjects()) {
      options.correlation = Correlation::exchangeable;
    }
    if (pick({false, false, true})) options.lambda = 0;
    say("{} {}{}", options.method, name_of(options.correlation),
        options.lambda ? " unselected" : "");
  }

  Panel panel;
  std::vector<double> truth;
  EstimatorOptions options;
  std::string description;

 private:
  template <typename Value>
  Value pick(std::initializer_list<Value> values) {
    return values.begin()[engine_() % values.size()];
  }
  double uniform() { return std::uniform_real_distribution()(engine_); }
  double normal() { return std::normal_distribution()(engine_); }

  template <typename... Values>
  void say(fmt::format_string<Values...> text, Values&&... values) {
    description += fmt::format(text, std::forward<Values>(values)...) + "; ";
  }

  void draw_schedule() {
    const std::size_t subjects = pick({8, 12, 20, 40, 80, 150});
    const std::string_view sizes = pick({"equal", "equal", "small", "one long", "any"});
    const std::string_view times = pick({"regular", "missed", "days", "clumped"});
    const std::size_t usual = pick({2, 3, 5, 10});
    for (std::size_t i = 0; i < subjects; ++i) {
      std::size_t size = usual;
      if (sizes == "small") size = 1 + engine_() % (2 * usual);
      if (sizes == "one long" && i == 0) size = pick({30, 200});
      if (sizes == "any") size = static_cast<std::size_t>(std::pow(201, uniform() * uniform()));
      longest_ = std::max(longest_, size);
      for (double time = 0; size-- > 0; panel.time.push_back(time)) {
        if (times == "regular") time += 1;
        if (times == "missed") time += pick({1, 1, 1, 2, 3});
        if (times == "days") time += uniform() < 0.02 ? 1 : std::floor(20 + 41 * uniform());
        if (times == "clumped") time += (uniform() < 0.4 ? 0.01 : 10) * (0.1 + uniform());
      }
      panel.first_row.push_back(panel.time.size());
    }
    say("{} subjects of {} size ({}), {} times", subjects, sizes, usual, times);
  }

  /// A continuous response takes effects of any size. For the others the units vary instead.
  void draw_covariates() {
    const bool continuous = panel.family == Family::gaussian;
    const std::size_t count = std::min<std::size_t>(pick({1, 2, 4, 8}), panel.subjects() / 4);
    panel.terms.push_back({"intercept", true});
    panel.design.assign(panel.rows(), 1);
    truth.push_back(panel.family == Family::poisson ? pick({-1, 0, 1, 3}) : pick({-1, 0, 1}));
    for (std::size_t j = 1; j <= count; ++j) {
      const std::string_view law = pick({"normal", "normal", "skewed", "rare", "half"});
      const bool fixed = pick({false, false, true});
      const double size = std::pow(10, 6 * uniform() - 3);
      const double unit = continuous ? 1 : 0.3 / size / (law == "skewed" ? 10 : 1);
      panel.terms.push_back({fmt::format("x{}", j)});
      truth.push_back(pick({-1, 0, 0, 1}) * size);
      draw_column(law, fixed, unit);
      say("{}{} {:.2g}", law, fixed ? " fixed" : "", truth.back());
    }
  }

  /// An indicator is never constant: of the first four values, two are 1 and two are 0.
  void draw_column(std::string_view law, bool fixed, double unit) {
    double value = 0;
    for (std::size_t i = 0, drawn = 0; i < panel.subjects(); ++i) {
      for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
        if (!fixed || row == panel.first_row[i]) {
          value = law == "normal" ? normal() : std::min(std::exp(1.5 * normal()), 100.0);
          if (law == "rare" || law == "half") value = uniform() < (law == "rare" ? 0.05 : 0.5);
          const std::size_t place = drawn++ - (panel.terms.size() - 2);
          if ((law == "rare" || law == "half") && place < 4) value = place < 2;
        }
        panel.design.push_back(unit * value);
      }
    }
  }

  /// Each response is a quantile of its law at a latent normal, which is correlated by a shared
  /// level or as a chain in time.
  void draw_response() {
    const double rho = pick({0.0, 0.3, 0.6, 0.9, 0.97, 0.995});
    const bool chain = pick({false, true});
    const double dispersion = panel.family == Family::poisson ? pick({1, 1, 4}) : 1;
    for (std::size_t i = 0; i < panel.subjects(); ++i) {
      double level = normal();
      for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
        const double kept = chain ? rho : std::sqrt(rho);
        const double latent = kept * level + std::sqrt(1 - kept * kept) * normal();
        if (chain) level = latent;
        double predictor = 0;
        for (std::size_t j = 0; j < truth.size(); ++j) predictor += truth[j] * panel.column(j)[row];
        panel.response.push_back(quantile(latent, link_of(panel).mean(predictor), dispersion));
      }
    }
    say("family {}, intercept {}, dispersion {}, {} {}", static_cast<int>(panel.family), truth[0],
        dispersion, chain ? "chain" : "level", rho);
  }

  [[nodiscard]] double quantile(double latent, double mean, double dispersion) const {
    if (panel.family == Family::gaussian) return mean + latent;
    double below = std::erfc(-latent / std::sqrt(2.0)) / 2;
    if (panel.family == Family::binomial) return below > 1 - mean;
    double log_mass = dispersion == 1 ? -mean : -mean / (dispersion - 1) * std::log(dispersion);
    double count = 0;
    for (; (below -= std::exp(log_mass)) > 1e-9; ++count) {
      log_mass += std::log((mean + (dispersion - 1) * count) / (dispersion * (count + 1)));
    }
    return count;
  }

  std::mt19937_64 engine_;
  std::size_t longest_ = 0;
};

enum class Verdict {
  sound,
  wild,          ///< It counts as converged, and is confidently wrong.
  failed,        ///< It is flagged, though the independence fit exists.
  undetermined,  ///< The data are separated or aliased, so no fit exists.
};

/// A coefficient is wild if it lies over 8 of its standard errors from the truth, and 5 times as
/// far as that of the ordinary fit of the same terms under independence.
inline Verdict judge(const AwkwardDesign& design, std::string& reason,
                     std::vector<std::string>* safeguards = nullptr) {
  const EstimatorOptions plain{"gee", Correlation::independence};
  if (fit_panel(design.panel, plain).status != FitStatus::converged) return Verdict::undetermined;
  const Fit fit = fit_panel(design.panel, design.options);
  reason = fit.message;
  if (safeguards != nullptr) *safeguards = fit.safeguards;
  if (fit.status != FitStatus::converged) return Verdict::failed;

  Panel chosen = design.panel;
  chosen.terms.clear();
  chosen.design.clear();
  for (const Coefficient& one : fit.coefficients) {
    const auto column = design.panel.column(one.term);
    chosen.terms.push_back(design.panel.terms[one.term]);
    chosen.design.insert(chosen.design.end(), column.begin(), column.end());
  }
  const Fit reference = fit_panel(chosen, plain);
  for (std::size_t j = 0; j < reference.coefficients.size(); ++j) {
    const Coefficient& one = fit.coefficients[j];
    const double error = std::abs(one.estimate - design.truth[one.term]);
    const double plain_error =
        std::abs(reference.coefficients[j].estimate - design.truth[one.term]);
    if (error <= 8 * one.se || error <= 5 * plain_error) continue;
    reason = fmt::format("term {} of {} is {:g} ({:g}) for {:g}; plain {:g} ({:g})", one.term,
                         fit.coefficients.size(), one.estimate, one.se, design.truth[one.term],
                         reference.coefficients[j].estimate, reference.coefficients[j].se);
    return Verdict::wild;
  }
  return Verdict::sound;
}

}  // namespace geesim::testing
