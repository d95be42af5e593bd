// A Model as bytes: a mark, then its fields in order. Every number is a double in the machine's
// order of bytes, a list begins with its length, and options and enumerations go by their names.
#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/fitted.hpp"
#include "core/inputs.hpp"
#include "core/settings.hpp"
#include "estimators/options.hpp"
#include "families/family.hpp"

namespace geesim::core {
namespace {

constexpr std::string_view saved_mark = "geesim model 1\n";

[[noreturn]] void refuse_bytes() {
  throw InputError("this is no model that this version of geesim has saved; fit it again");
}

class Saver {
 public:
  std::string bytes{saved_mark};

  void operator()(double value) { append(&value, sizeof value); }
  void operator()(std::size_t count) { (*this)(static_cast<double>(count)); }
  void operator()(bool flag) { (*this)(flag ? 1.0 : 0.0); }
  void operator()(const std::string& text) { sized(text); }
  void operator()(const std::vector<double>& values) { sized(values); }

  template <typename Item, typename Each>
  void list(const std::vector<Item>& items, Each each) {
    (*this)(items.size());
    for (const Item& item : items) each(item);
  }

 private:
  template <typename Values>
  void sized(const Values& values) {
    (*this)(values.size());
    append(values.data(), values.size() * sizeof values[0]);
  }
  void append(const void* start, std::size_t size) {
    if (size > 0) bytes.append(static_cast<const char*>(start), size);
  }
};

class Loader {
 public:
  explicit Loader(std::string_view bytes) : rest_(bytes) {
    if (!rest_.starts_with(saved_mark)) refuse_bytes();
    rest_.remove_prefix(saved_mark.size());
  }

  void operator()(double& value) { take(&value, sizeof value); }
  void operator()(std::size_t& count) { count = whole_up_to(1e15); }
  void operator()(bool& flag) { flag = whole_up_to(1) == 1; }
  void operator()(std::string& text) { sized(text); }
  void operator()(std::vector<double>& values) { sized(values); }

  template <typename Item, typename Each>
  void list(std::vector<Item>& items, Each each) {
    items.resize(length(sizeof(double)));
    for (Item& item : items) each(item);
  }

 private:
  std::size_t whole_up_to(double most) {
    double value = 0;
    (*this)(value);
    if (!(value >= 0 && value <= most && value == std::floor(value))) refuse_bytes();
    return static_cast<std::size_t>(value);
  }
  std::size_t length(std::size_t item_size) {
    return whole_up_to(static_cast<double>(rest_.size()) / static_cast<double>(item_size));
  }
  template <typename Values>
  void sized(Values& values) {
    values.resize(length(sizeof values[0]));
    take(values.data(), values.size() * sizeof values[0]);
  }
  void take(void* start, std::size_t size) {
    if (size > rest_.size()) refuse_bytes();
    if (size > 0) std::memcpy(start, rest_.data(), size);
    rest_.remove_prefix(size);
  }

  std::string_view rest_;
};

/// What is saved by its name.
struct Words {
  std::string family;
  std::string link;
  Settings settings;
  std::vector<std::pair<std::string, double>> extras;
};

/// The one list of the fields, for both directions. It has those that a Model's answers rest on.
template <typename Archive, typename MaybeConstFitted, typename MaybeConstWords>
void each_field(Archive& archive, MaybeConstFitted& fitted, MaybeConstWords& words) {
  const auto fields = [&](auto&... field) { (archive(field), ...); };
  auto& panel = fitted.panel;
  fields(words.family, words.link);
  archive.list(words.settings, [&](auto& setting) { fields(setting.first, setting.second); });
  archive.list(words.extras, [&](auto& extra) { fields(extra.first, extra.second); });
  archive.list(panel.terms, [&](auto& term) { fields(term.name, term.intercept); });
  archive.list(panel.first_row, fields);
  fields(panel.time, panel.response, panel.offset, panel.design, panel.weight, panel.trials,
         panel.sampling_weight, fitted.fit.covariance);
  for (auto* coefficients : {&fitted.fit.coefficients, &fitted.fit.debiased}) {
    archive.list(*coefficients,
                 [&](auto& c) { fields(c.term, c.estimate, c.se, c.df, c.selected); });
  }
}

bool is_of(const Fit& fit, const Panel& panel) {
  const auto is_known = [&](const Coefficient& c) { return c.term < panel.terms.size(); };
  const std::size_t count = fit.for_inference().size();
  return std::all_of(fit.coefficients.begin(), fit.coefficients.end(), is_known) &&
         std::all_of(fit.debiased.begin(), fit.debiased.end(), is_known) &&
         (fit.covariance.empty() || fit.covariance.size() == count * count);
}

}  // namespace

std::string Model::save() const {
  const auto& [panel, fit, options] = fitted();
  Words words{std::string(kind_of(panel.family).name),
              std::string(link_of(panel.family, fit.link ? fit.link : panel.link).name)};
  for (const OptionSpec& option : estimator_options()) {
    const std::string value = option.get(options);
    if (option.kind == OptionSpec::Kind::names || value.empty()) continue;
    words.settings.emplace_back(option.name, value);
  }
  for (const auto& [name, value] : fit.extras) {
    if (const double* number = std::get_if<double>(&value))
      words.extras.emplace_back(name, *number);
  }
  Saver saver;
  each_field(saver, fitted(), words);
  return std::move(saver.bytes);
}

Model Model::load(std::string_view bytes) {
  Fitted fitted;
  Words words;
  Loader loader(bytes);
  each_field(loader, fitted, words);
  fitted.panel.family = kind_named(family_kinds(), words.family).id;
  fitted.panel.link = kind_named(link_kinds(), words.link).id;
  fitted.options = read_settings(words.settings).estimator;
  fitted.fit.extras.insert(words.extras.begin(), words.extras.end());
  check_shape(fitted.panel);
  if (!is_of(fitted.fit, fitted.panel)) refuse_bytes();
  return Model(std::make_shared<const Fitted>(std::move(fitted)));
}

}  // namespace geesim::core
