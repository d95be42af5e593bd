#include "analysis/mimic/frozen_data.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "scenarios/design/data_files.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr const char* frozen_name = "covariates.csv";

/// Unlike csv_text it changes no label, since no spreadsheet will read the copy.
std::string quoted_cell(std::string_view text) {
  std::string cell = "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

}  // namespace

std::string yaml_text(const std::string& text) { return yaml::to_line(yaml::scalar(text, {})); }

std::string yaml_list(std::vector<std::string> texts) {
  for (std::string& text : texts) text = yaml_text(text);
  return "[" + join(texts, ", ") + "]";
}

FrozenData::FrozenData(const Dataset& data, const FittedErrors& errors)
    : data_(data), left_out_(errors.left_out), inputs_(data.model.formula().inputs()) {
  const Panel& panel = data.panel;
  std::vector<double> subjects;
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    subjects.resize(panel.first_row[i + 1], static_cast<double>(i + 1));
  }
  const auto from_one = [](const std::vector<int>& positions) {
    std::vector<double> numbers(positions.begin(), positions.end());
    for (double& number : numbers) ++number;
    return numbers;
  };
  add("subject", "subject", std::move(subjects));
  add("time", "visit_time", panel.time);
  add("period", "period", from_one(panel.period));
  add("member", "member", from_one(panel.member));
  add("weights", "weight", panel.weight);
  add("trials", "trials", panel.trials);
  add("sampling_weights", "sampling_weight", panel.sampling_weight);
  add("fitted", "fitted", errors.fitted);
  add("residual", "residual", errors.residuals);
}

void FrozenData::add(const std::string& key, std::string name, std::vector<double> values) {
  if (values.empty()) return;
  const auto has_it = [&](std::size_t j) {
    return same_name(data_.model.covariates()[j].name, name);
  };
  while (std::ranges::any_of(inputs_, has_it)) name += '2';
  roles_.push_back({key, std::move(name), std::move(values)});
}

std::string FrozenData::keys() const {
  std::string lines =
      fmt::format("      file: {}   # the copy at the end of this study\n", frozen_name);
  for (const Role& role : roles_) lines += fmt::format("      {}: {}\n", role.key, role.name);
  std::string levels;
  for (const std::size_t j : inputs_) {
    const Covariate& covariate = data_.model.covariates()[j];
    if (covariate.levels.empty()) continue;
    levels +=
        fmt::format("        {}: {}\n", yaml_text(covariate.name), yaml_list(covariate.levels));
  }
  return lines + "      named: true\n" +
         (levels.empty() ? "" : "      levels:   # the reference first\n" + levels);
}

std::string FrozenData::terms() const {
  const Formula& formula = data_.model.formula();
  bool is_dot =
      formula.terms.size() == inputs_.size() && inputs_.size() > 8 && formula.offsets.empty();
  for (std::size_t t = 0; is_dot && t < inputs_.size(); ++t) {
    is_dot = formula.label(formula.terms[t]) == data_.model.covariates()[inputs_[t]].name;
  }
  return !is_dot ? formula.text() : formula.intercept ? "." : "0 + .";
}

std::string FrozenData::appendix() const {
  const std::vector<Covariate>& covariates = data_.model.covariates();
  std::vector<std::string> cells;
  for (const Role& role : roles_) cells.push_back(role.name);
  for (const std::size_t j : inputs_) cells.push_back(quoted_cell(covariates[j].name));
  std::string text = join(cells, ",");
  for (std::size_t row = 0; row < data_.panel.rows(); ++row) {
    if (std::ranges::binary_search(left_out_, row)) continue;
    cells.clear();
    for (const Role& role : roles_) {
      const bool is_estimated = role.key == "fitted" || role.key == "residual";
      cells.push_back(is_estimated ? fmt::format("{:.12g}", role.values[row])
                                   : fmt::format("{}", role.values[row]));
    }
    for (const std::size_t j : inputs_) {
      const double value = data_.covariates[j][row];
      const std::vector<std::string>& levels = covariates[j].levels;
      cells.push_back(levels.empty() ? fmt::format("{}", value)
                                     : quoted_cell(levels[static_cast<std::size_t>(value)]));
    }
    text += '\n' + join(cells, ",");
  }
  return DataFiles::frozen(frozen_name, text);
}

}  // namespace geesim
