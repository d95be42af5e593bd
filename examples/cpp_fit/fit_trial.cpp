// Fits an invented trial with geesim::core, tests a contrast, and predicts for new rows.
#include <cstdio>
#include <geesim/core.hpp>
#include <random>

namespace {

namespace core = geesim::core;

/// The drug lowers the score by 0.5 a week, the marker does nothing, and row 8 has a typing error.
core::Frame invent_trial() {
  geesim::Variate patient{"patient"};
  geesim::Variate week{"week"};
  geesim::Variate arm{"arm", {}, {"placebo", "drug"}};
  geesim::Variate marker{"marker"};
  geesim::Variate score{"score"};
  std::mt19937 bits(1);
  const auto noise = [&] { return 4.0 * static_cast<double>(bits()) / std::mt19937::max() - 2; };
  for (int id = 0; id < 60; ++id) {
    const double level = 40 + noise();
    const int treated = id % 2;
    for (const int time : {0, 4, 8, 12}) {
      patient.values.push_back(id);
      week.values.push_back(time);
      arm.values.push_back(treated);
      marker.values.push_back(noise());
      score.values.push_back(level - 0.5 * treated * time + noise());
    }
  }
  score.values[7] *= 10;
  return {{patient, week, arm, marker, score}};
}

void print(const std::string& name, const core::Estimate& value) {
  std::printf("%-20s %7.3f  (%.3f to %.3f)\n", name.c_str(), value.estimate, value.lower,
              value.upper);
}

int analyse() {
  const core::Result fit = core::fit(invent_trial(), {{"formula", "score ~ arm * week + marker"},
                                                      {"subject", "patient"},
                                                      {"time", "week"},
                                                      {"method", "rtgee"},
                                                      {"keep", "arm * week"}});
  for (const std::string& warning : fit.warnings) std::printf("Warning: %s\n", warning.c_str());
  if (!fit.converged()) {
    std::printf("The fit failed: %s\n", fit.failure.c_str());
    return 1;
  }
  for (std::size_t j = 0; j < fit.terms.size(); ++j) {
    if (fit.selected[j]) print(fit.terms[j].name, fit.table[j]);
  }
  std::printf("Row 8 has the weight %.2f\n", fit.rows.weight[7]);

  // The terms are intercept, arm=drug, week, marker and arm=drug:week.
  const std::vector<double> at_week_12{0, 1, 0, 0, 12};
  print("Effect at week 12", fit.model.contrasts(at_week_12)[0]);

  const core::NewRows rows =
      fit.new_rows({{{"arm", {0}, {"drug"}}, {"week", {6}}, {"marker", {0}}}});
  print("Drug at week 6", fit.model.predict(rows.design, rows.offset)[0]);
  return 0;
}

}  // namespace

int main() {
  try {
    return analyse();
  } catch (const geesim::InputError& error) {
    std::printf("%s\n", error.what());
    return 2;
  }
}
