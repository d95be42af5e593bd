#include <fmt/format.h>

#include "geesim/error.hpp"
#include "geesim/estimator.hpp"

namespace geesim {
namespace {

template <class Value>
Value fallback_for(const std::string& name, std::optional<Value> fallback) {
  if (fallback) return std::move(*fallback);
  throw InputError(fmt::format("the method needs '{}' under 'options'", name));
}

}  // namespace

double EstimatorOptions::number(const std::string& name, std::optional<double> fallback) const {
  const auto found = own.find(name);
  if (found == own.end()) return fallback_for(name, fallback);
  if (const auto* value = std::get_if<double>(&found->second)) return *value;
  throw InputError(fmt::format("the option '{}' must be a number, not '{}'", name, text(name)));
}

std::string EstimatorOptions::text(const std::string& name,
                                   std::optional<std::string> fallback) const {
  const auto found = own.find(name);
  if (found == own.end()) return fallback_for(name, std::move(fallback));
  return std::visit([](const auto& value) { return fmt::format("{}", value); }, found->second);
}

}  // namespace geesim
