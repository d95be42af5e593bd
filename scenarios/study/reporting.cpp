#include "scenarios/study/reporting.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "estimators/options.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

yaml::Shape reference_shape() {
  using namespace yaml;
  std::vector<Key> keys{optional_key("method", text_shape(), "Its method"),
                        optional_key("label", text_shape(), "Its label")};
  for (const OptionSpec& option : estimator_options()) {
    if (option.name != "correlation" && option.name != "tuning") continue;
    keys.push_back(optional_key(option.name, choice_shape(option.choices), option.help));
  }
  return either_shape({text_shape(), map_shape(std::move(keys))});
}

bool is_meant(const yaml::Setting& reference, const EstimatorOutline& estimator) {
  if (!reference.is_map()) return estimator.answers_to(reference.text);
  const auto allows = [&reference](const char* key, const std::string& value) {
    return !reference[key].given || lower_case(reference[key].text) == lower_case(value);
  };
  return allows("method", estimator.method) && allows("correlation", estimator.correlation) &&
         allows("tuning", estimator.tuning) &&
         (allows("label", estimator.label) || allows("label", estimator.display));
}

void mark_references(const yaml::Setting& reference, Study& study) {
  if (reference.is_map() && std::ranges::none_of(reference.children, &yaml::Setting::given)) {
    reference.refuse("must name an estimator, as in {method: gee}");
  }
  for (Cell& cell : study.cells) {
    std::vector<std::string> labels;
    for (const StudyEstimator& estimator : cell.estimators) {
      labels.push_back(estimator.outline.label);
      if (is_meant(reference, estimator.outline)) cell.outline.references.push_back(labels.back());
    }
    if (!cell.outline.references.empty()) continue;
    const std::string place =
        study.factors.empty() ? "the study" : "the cell " + cell_name(study.factors, cell.outline);
    reference.refuse(fmt::format("is none of the estimators of {}, which are {}", place,
                                 excerpt(join(labels, "; "), 300)));
  }
}

void mark_reported(const yaml::Setting& report, Study& study) {
  std::set<std::string> unmet;
  for (const std::string& term : report.texts()) unmet.insert(term);
  const std::set<std::string> wanted = unmet;
  for (Cell& cell : study.cells) {
    for (const std::string& term : cell.outline.terms) {
      if (!wanted.contains(term)) continue;
      cell.outline.reported.push_back(term);
      unmet.erase(term);
    }
  }
  for (const yaml::Setting& item : report.items()) {
    if (!unmet.contains(item.text)) continue;
    const std::vector<std::string>& terms = study.cells.back().outline.terms;
    item.refuse(fmt::format("'{}' is none of the design's terms, which are {}{}",
                            excerpt(item.text), excerpt(join(terms, ", "), 300),
                            suggestion(item.text, terms)));
  }
}

}  // namespace

std::vector<yaml::Key> reporting_keys() {
  return {
      yaml::optional_key("report", yaml::one_or_list(yaml::text_shape()),
                         "Terms that get the per-term metrics where their coefficient is 0 too"),
      yaml::optional_key("reference", reference_shape(),
                         "The estimator that relative_efficiency is measured against")};
}

void read_reporting(const yaml::Setting& root, Study& study) {
  if (root["report"].given) mark_reported(root["report"], study);
  if (root["reference"].given) mark_references(root["reference"], study);
}

}  // namespace geesim
