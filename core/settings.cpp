#include "core/settings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "estimators/options.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim::core {
namespace {

std::string with_underscores(std::string name) {
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

/// Those that say how a file spells its cells mean nothing for columns in memory.
std::vector<DataOptionSpec> options_of_columns() {
  std::vector<DataOptionSpec> options = data_options();
  std::erase_if(options, [](const DataOptionSpec& option) {
    const std::string& name = option.name;
    return name == "encoding" || name == "separator" || name == "decimal" || name == "missing";
  });
  options.push_back(
      {"intercept", DataOptionSpec::Kind::single, "true|false",
       "Whether the model has an intercept", [](DataOptions& data, std::string_view text) {
         data.intercept = choose(text, std::vector<std::string>{"true", "false"}) == 0;
       }});
  return options;
}

/// False if none of the options has that name.
template <typename Spec, typename Options>
bool set_among(const std::vector<Spec>& known, const Settings::value_type& setting,
               Options& options, std::vector<std::string>& given) {
  const auto spec = std::find_if(known.begin(), known.end(), [&](const Spec& one) {
    return with_underscores(one.name) == setting.first;
  });
  if (spec == known.end()) return false;
  try {
    spec->set(options, setting.second);
  } catch (const InputError& error) {
    throw InputError(setting.first + ": " + error.what());
  }
  given.push_back(setting.first);
  return true;
}

void refuse_repeats(const Settings& settings) {
  for (auto setting = settings.begin(); setting != settings.end(); ++setting) {
    const auto is_same = [&](const auto& other) { return other.first == setting->first; };
    if (std::count_if(settings.begin(), setting, is_same) != 1) continue;
    for (const SettingInfo& known : known_settings()) {
      if (known.name == setting->first && !known.is_list) {
        throw InputError(known.name + " takes one value, and was given several");
      }
    }
  }
}

[[noreturn]] void refuse_name(const std::string& name) {
  std::vector<std::string> names;
  for (const SettingInfo& known : known_settings()) names.push_back(known.name);
  throw InputError(
      fmt::format("there is no option '{}'{}", excerpt(name), suggestion(name, names)));
}

}  // namespace

std::vector<SettingInfo> known_settings() {
  std::vector<SettingInfo> known;
  for (const OptionSpec& option : estimator_options()) {
    known.push_back(
        {option.name, option.help, option.choices, option.kind == OptionSpec::Kind::names});
  }
  for (const DataOptionSpec& option : options_of_columns()) {
    std::vector<std::string> choices = split(option.placeholder, '|');
    if (choices.size() < 2) choices.clear();
    known.push_back({with_underscores(option.name), option.help, std::move(choices),
                     option.kind == DataOptionSpec::Kind::list, true});
  }
  return known;
}

Request read_settings(const Settings& settings) {
  const std::vector<OptionSpec> of_estimator = estimator_options();
  const std::vector<DataOptionSpec> of_data = options_of_columns();
  refuse_repeats(settings);
  Request request;
  for (const auto& setting : settings) {
    if (set_among(of_estimator, setting, request.estimator, request.of_estimator)) continue;
    if (!set_among(of_data, setting, request.data, request.of_data)) refuse_name(setting.first);
  }
  return request;
}

std::string in_words_of_settings(std::string message) {
  constexpr std::string_view for_files = ", or list it in --missing";
  if (const auto at = message.find(for_files); at != std::string::npos)
    message.erase(at, for_files.size());
  constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyz-_";
  for (std::size_t at = message.find("--"); at != std::string::npos;
       at = message.find("--", at + 1)) {
    const std::size_t end = std::min(message.find_first_not_of(letters, at), message.size());
    const std::string name = with_underscores(message.substr(at + 2, end - at - 2));
    for (const SettingInfo& known : known_settings()) {
      if (known.name == name) message.replace(at, end - at, "`" + name + "`");
    }
  }
  return message;
}

std::string version() { return GEESIM_VERSION; }

}  // namespace geesim::core
