#include "cli/arguments/fit_arguments.hpp"

#include <algorithm>

#include "estimators/options.hpp"
#include "estimators/registry.hpp"
#include "inference/data_fit.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Use = Arguments::Use;

/// Gives each item of "A,B" to a setter. In terms, a comma within parentheses separates nothing.
Arguments::Setter each_item(const Arguments::Setter& set, bool are_terms = false) {
  return [set, are_terms](const std::string& list) {
    if (are_terms) {
      for (const std::string_view item : split_outside(list, ',')) set(std::string(item));
    } else {
      for (const std::string& item : split(list, ',')) set(item);
    }
  };
}

}  // namespace

void FitArguments::declare(Arguments& arguments) {
  declare_data_options(arguments);
  declare_estimator_options(arguments);
}

void FitArguments::declare_data_options(Arguments& arguments) {
  for (const DataOptionSpec& option : data_options()) {
    const Arguments::Setter set = [this, option](const std::string& text) {
      option.set(data, text);
      any_given_ = true;
    };
    const bool is_list = option.kind == DataOptionSpec::Kind::list;
    std::string flag = "--" + option.name;
    std::replace(flag.begin(), flag.end(), '_', '-');
    arguments.option(flag, option.placeholder, option.help, is_list ? each_item(set) : set,
                     is_list ? Use::repeatable : Use::optional);
  }
  arguments.flag("--no-intercept", "Fit no intercept", no_intercept_);
}

void FitArguments::declare_estimator_options(Arguments& arguments) {
  for (const OptionSpec& option : estimator_options()) {
    const Arguments::Setter set = [this, option](const std::string& text) {
      option.set(estimator, text);
      any_given_ = true;
      // --keep also makes a column a covariate, whatever the method.
      if (option.name != "keep") given_.push_back(option.name);
    };
    std::string name = "--" + option.name;
    std::replace(name.begin(), name.end(), '_', '-');
    if (option.kind == OptionSpec::Kind::names) {
      arguments.option(name, "A,B", option.help, each_item(set, true), Use::repeatable);
    } else if (option.kind == OptionSpec::Kind::number) {
      arguments.option(name, "X", option.help, set);
    } else if (option.choices.empty()) {
      arguments.option(name, "TEXT", option.help, set);
    } else {
      const std::string usual = option.get(EstimatorOptions{});
      arguments.option(name, join(option.choices, "|"),
                       option.help + (usual.empty() ? "" : " [" + usual + "]"), set);
    }
  }
}

Dataset FitArguments::read(const std::string& path) {
  if (estimator.method == "oracle") {
    throw InputError("--method: the oracle needs the true coefficients of a simulation");
  }
  make_estimator(estimator);  // Refuses bad options before a large file is read.
  for (const std::string& option : given_) {
    if (const auto reason = why_ignored(estimator, option)) warn(*reason);
  }
  data.intercept = !no_intercept_;
  data = for_estimator(data, estimator);
  Dataset dataset = read_dataset(path, data);
  try {
    refuse_size(dataset, estimator);
    refuse_aliases(dataset);
  } catch (const InputError&) {
    print_notes(dataset.notes);  // They may name the cause, such as a misspelt level.
    throw;
  }
  return dataset;
}

}  // namespace geesim
