#include "scenarios/design/feedback.hpp"

#include <algorithm>

#include "scenarios/long_loops.hpp"

namespace geesim {
namespace {

/// Copies some rows of values that are stored column after column.
void gather(std::span<const double> values, std::size_t all_rows, std::span<const std::size_t> rows,
            std::vector<double>& part) {
  part.clear();
  for (std::size_t column = 0; column < values.size(); column += all_rows) {
    for (const std::size_t row : rows) part.push_back(values[column + row]);
  }
}

}  // namespace

void account_for_feedback(const yaml::Setting& setting, const Design& design,
                          DesignDescription& description) {
  const std::string beside = " beside a covariate that depends on the previous response";
  if (design.response.correlation.of_responses()) {
    setting["errors"]["correlation_scale"].refuse("cannot be 'response'" + beside);
  }
  if (design.response.held) setting["errors"]["residuals"].refuse("cannot be used" + beside);
  for (const Contamination& entry : design.contamination) {
    if (entry.stage != Contamination::Stage::before_response) continue;
    entry.place.refuse("design.contamination", "cannot be 'before_response'" + beside);
  }
  const auto follows = [&](std::size_t j) { return design.dependent.follows_response(j); };
  if (design.mean.matrix && design.mean.matrix->adapts_to_data()) {
    for (const Variable& variable : design.mean.matrix->formula().variables) {
      if (variable.is_fixed() || std::ranges::none_of(variable.inputs, follows)) continue;
      setting["terms"].refuse(variable.label +
                              " cannot take its basis from a covariate that depends on the "
                              "previous response; give ns() its knots and Boundary.knots, and "
                              "poly() raw = TRUE");
    }
  }
  description.say(
      design.response.correlation.is_independence() && design.response.effects.empty()
          ? "A covariate depends on the previous response, and the errors are independent: the "
            "true coefficients give the mean given the row's covariates, with or without the past"
          : "A covariate depends on the previous response, and so on the row's error, which is "
            "correlated with that response: the true coefficients are those of the equation that "
            "draws the response, and no working correlation estimates them without bias");
}

// The rows of one visit make a small sample of their own, which the mean and the response treat as
// any other. It keeps every subject, if with no rows, so that each has the same random effects at
// all visits. Until a row's turn comes, its response holds its error.
void draw_with_feedback(const Design& design, const Streams& streams, Sample& sample) {
  Panel& panel = sample.panel;
  sample.true_mean.resize(panel.rows());
  design.response.draw_errors(streams, sample);
  std::vector<double> offsets;
  design.mean.add_offsets(streams, panel.rows(), offsets);

  Sample part{.panel = {.family = panel.family, .terms = panel.terms, .link = panel.link}};
  std::vector<std::size_t> rows;
  for (std::size_t visit = 0;; ++visit) {
    rows.clear();
    part.panel.first_row.resize(1);
    for (std::size_t i = 0; i < panel.subjects(); ++i) {
      const std::size_t end = panel.first_row[i + 1];
      const std::size_t members =
          design.schedule.visits.periods().members_of(end - panel.first_row[i]);
      const std::size_t first = panel.first_row[i] + visit * members;
      for (std::size_t row = first; row < std::min(first + members, end); ++row) {
        check_interruption_at(rows.size());
        design.dependent.move_after_response(sample, row, visit == 0 ? no_row : row - members);
        rows.push_back(row);
      }
      part.panel.first_row.push_back(rows.size());
    }
    if (rows.empty()) return;
    check_interruption();

    gather(sample.covariates, panel.rows(), rows, part.covariates);
    gather(panel.time, panel.rows(), rows, part.panel.time);
    gather(panel.response, panel.rows(), rows, part.panel.response);
    part.panel.design.resize(rows.size() * panel.terms.size());
    design.mean.build_terms(part);
    if (!offsets.empty()) part.panel.offset.resize(rows.size());
    for (std::size_t k = 0; !offsets.empty() && k < rows.size(); ++k) {
      part.panel.offset[k] += offsets[rows[k]];
    }
    design.mean.evaluate(part);
    design.response.check_means(part.true_mean);
    design.response.add_means(streams, part);
    for (std::size_t k = 0; k < rows.size(); ++k) panel.response[rows[k]] = part.panel.response[k];
  }
}

}  // namespace geesim
