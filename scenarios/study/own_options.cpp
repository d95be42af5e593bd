#include "scenarios/study/own_options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "estimators/options.hpp"
#include "estimators/registry.hpp"
#include "scenarios/limits.hpp"
#include "scenarios/study/external_entry.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

bool is_registered_by_user(const std::string& name) {
  return std::any_of(methods().begin(), methods().end(), [&](const Method& method) {
    return same_name(method.name, name) && !is_built_in(method.name);
  });
}

void check_own_option(const Setting& entry, const Setting& option) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c == '.';
  };
  const std::string& name = option.key;
  if (name.empty() || std::isalpha(static_cast<unsigned char>(name[0])) == 0 ||
      !std::all_of(name.begin(), name.end(), is_plain)) {
    option.refuse("the name must be a letter, then letters, digits, '_' or '.'");
  }
  for (const OptionSpec& common : estimator_options()) {
    if (common.name != name || name == "method" || !entry[name].given) continue;
    option.refuse("the entry has the key '" + name + "' too; keep one of the two");
  }
  if (option.items().empty()) option.refuse("must list one value at least");
}

OptionValue own_value(const Setting& value) {
  if (const std::optional<double> number = parse_number(value.text))
    return *number + 0.0;  // No −0.
  const auto is_control = [](unsigned char c) { return c < ' '; };
  if (std::any_of(value.text.begin(), value.text.end(), is_control)) {
    value.refuse("must be one line, without tabs");
  }
  return value.text;
}

}  // namespace

Key own_options_key() {
  return optional_key("options", dictionary_shape(one_or_list(text_shape())),
                      "Numbers or text for a method of your own: {alpha: [0.5, 1]}");
}

bool takes_own_options(const Node& entry) {
  if (has_command(entry)) return true;
  const Node* method = entry.find("method");
  if (method == nullptr) return false;
  const std::span<const Node> names =
      method->is_list() ? std::span(method->children) : std::span(method, 1);
  return std::any_of(names.begin(), names.end(),
                     [](const Node& name) { return is_registered_by_user(name.text); });
}

void cross_own_options(const Setting& entry, std::vector<EstimatorOptions>& all) {
  const auto takes_them = [&](const EstimatorOptions& options) {
    return entry["command"].given || !is_built_in(options.method);
  };
  for (const Setting& option : entry["options"].children) {
    if (std::none_of(all.begin(), all.end(), takes_them)) {
      option.refuse(
          "'options' is for a method of your own; a built-in one has keys beside "
          "'method', such as 'lambda'");
    }
    check_own_option(entry, option);
    if (all.size() * option.items().size() > limits::estimators) {
      option.refuse(fmt::format("the entry passes the limit of {} estimators", limits::estimators));
    }
    std::vector<EstimatorOptions> crossed;
    for (const Setting& value : option.items()) {
      for (EstimatorOptions options : all) {
        if (takes_them(options)) options.own[option.key] = own_value(value);
        crossed.push_back(std::move(options));
      }
    }
    all = std::move(crossed);
  }
}

std::string own_options_identity(const EstimatorOptions& options) {
  std::string identity;
  for (const auto& [name, value] : options.own) {
    identity += fmt::format(" options.{}={}", name, shell_quote(options.text(name)));
  }
  return identity;
}

std::vector<std::string> own_options_in_label(const Setting& entry, const EstimatorOptions& options,
                                              std::span<const std::string> varied) {
  std::vector<std::string> details;
  for (const auto& [name, value] : options.own) {
    const bool is_varied =
        std::find(varied.begin(), varied.end(), "options." + lower_case(name)) != varied.end();
    const bool crossed = entry["options"][name].items().size() > 1;
    if (crossed || (!entry["label"].given && !is_varied)) {
      details.push_back(name + " " + options.text(name));
    }
  }
  return details;
}

}  // namespace geesim
