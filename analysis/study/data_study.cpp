#include "analysis/study/data_study.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "estimators/options.hpp"
#include "families/links/link.hpp"
#include "geesim/error.hpp"
#include "scenarios/study/document.hpp"
#include "scenarios/study/estimator_entries.hpp"
#include "scenarios/study/factors.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

Shape data_shape() {
  using Kind = DataOptionSpec::Kind;
  std::vector<Key> keys{
      required_key("file", text_shape(), "A CSV file, in the study's folder or the current one"),
      optional_key("variable", text_shape(), "An environment variable that may name the file"),
      optional_key("source", text_shape(), "How to get the file, for when it is missing"),
      optional_key("cv", text_shape(), "Cross-validate by subject: loo, or a number of folds"),
      optional_key("link", text_shape(), "The link, for estimators that name none"),
      optional_key("intercept", flag_shape(), "Whether the model has an intercept", "true")};
  for (const DataOptionSpec& option : data_options()) {
    const Shape shape = option.kind == Kind::list ? one_or_list(text_shape()) : text_shape();
    keys.push_back(option.name == "subject" ? required_key(option.name, shape, option.help)
                                            : optional_key(option.name, shape, option.help));
  }
  return map_shape(std::move(keys));
}

void override_data_study(Node& root, const Shape& shape, const StudyOverrides& overrides) {
  std::vector<std::string> settings = overrides.settings;
  if (overrides.tuning) settings.push_back("tuning=" + name_of(*overrides.tuning));
  for (const std::string& text : settings) {
    const auto [key, value] = parse_assignment(text);
    if (const std::string path = full_path(key).value_or(""); path.starts_with("estimators")) {
      apply_change(root, {path, value});
    } else {
      apply_setting(root, shape, text);
    }
  }
}

void locate_file(const Setting& data, DataStudy& study) {
  const Setting& file = data["file"];
  const Setting& variable = data["variable"];
  const bool is_from_command_line = file.place.line == 0;
  const char* named = variable.given ? std::getenv(variable.text.c_str()) : nullptr;
  if (named != nullptr && *named != '\0' && !is_from_command_line) {
    study.file = named;
  } else {
    const std::string beside = path_in(file.place.folder(), file.text);
    study.file = path_exists(beside) && file.place.folder() != "." ? beside : file.text;
  }
  study.if_missing =
      fmt::format("{} needs the file {}, which does not exist. ", study.name, study.file);
  study.if_missing += fmt::format("Name another with --set data.file=PATH{}.",
                                  variable.given ? " or in " + variable.text : "");
  if (data["source"].given) study.if_missing += fmt::format("\n{}", trim(data["source"].text));
}

DataOptions read_data_options(const Setting& data) {
  DataOptions options{.intercept = data["intercept"].flag(), .csv = {.option_prefix = "data."}};
  for (const DataOptionSpec& option : data_options()) {
    for (const Setting& item : data[option.name].items()) {
      item.with_place([&] { option.set(options, item.text); });
    }
  }
  if (const Setting& link = data["link"]; link.given) {
    options.link = link.with_place([&] { return kind_named(link_kinds(), link.text).id; });
  }
  data.with_place([&] { check_combination(options); });
  return options;
}

}  // namespace

Shape data_study_shape() {
  std::vector<Key> keys = heading_keys();
  keys.push_back(required_key("data", data_shape(), "Real data, in place of a design"));
  keys.push_back(estimators_key());
  return map_shape(std::move(keys));
}

DataStudy read_data_study(const std::string& path, const StudyOverrides& overrides) {
  const Shape shape = data_study_shape();
  Node root = load_document(path).root;
  override_data_study(root, shape, overrides);
  const Setting setting = resolve(root, shape, "");
  const Setting& data = setting["data"];

  DataStudy study{.name = study_name(setting, path),
                  .title = setting["title"].text,
                  .data = read_data_options(data)};
  study.estimators = read_estimators(*root.find("estimators"), {}, study.warnings);
  locate_file(data, study);
  if (data["cv"].given)
    study.folds = data["cv"].with_place([&] { return parse_folds(data["cv"].text); });
  if (setting["published"].given) {
    const Setting& table = setting["published"]["table"];
    if (table.text != "7") table.refuse("must be 7, the only table of real data");
    study.published = {table.text};
  }
  for (const StudyEstimator& estimator : study.estimators) {
    if (estimator.external) {
      root.find("estimators")->place.refuse("estimators", "only a simulation can run a command");
    }
    for (EstimatorOptions options : estimator.as_written) {
      options.link.reset();  // Each estimator puts its own in place of the data's.
      study.data = for_estimator(std::move(study.data), options);
    }
  }
  // Here `keep` also makes a column a covariate, whatever the method.
  std::erase_if(study.warnings, [](const std::string& text) { return text.ends_with("'keep'"); });
  return study;
}

Dataset read_study_data(const DataStudy& study) {
  if (!path_exists(study.file)) throw InputError(study.if_missing);
  Dataset data = read_dataset(study.file, study.data);
  refuse_aliases(data);
  for (const StudyEstimator& estimator : study.estimators) {
    terms_named(data, estimator.options.keep);
    refuse_size(data, estimator.options);
  }
  if (study.folds) count_folds(*study.folds, data.panel.subjects());
  return data;
}

std::vector<DataFit> fit_data_study(const DataStudy& study, const Dataset& data, int threads) {
  std::vector<DataFit> fits;
  std::vector<EstimatorOptions> options;
  for (const StudyEstimator& estimator : study.estimators) {
    fits.push_back(fit_dataset(data, estimator.options));
    options.push_back(fits.back().options);
  }
  if (study.folds) {
    std::vector<CrossValidation> all = cross_validate(data.panel, options, *study.folds, threads);
    for (std::size_t k = 0; k < fits.size(); ++k) fits[k].cv = std::move(all[k]);
  }
  return fits;
}

}  // namespace geesim
