#include "estimators/registry.hpp"

#include <stdexcept>

#include "support/text.hpp"

namespace geesim {
namespace {

class Unbuilt final : public Estimator {
 public:
  Fit fit(const Problem& /*problem*/) override { return {}; }
};

std::vector<Method>& registry() {
  const auto make = [](const EstimatorOptions&) { return std::make_unique<Unbuilt>(); };
  static std::vector<Method> all{{"sgee", "SGEE", "", make},     {"rsgee", "RSGEE", "", make},
                                 {"ersgee", "ERSGEE", "", make}, {"rtgee", "RTGEE", "", make},
                                 {"oracle", "Oracle", "", make}, {"gee", "GEE", "", make},
                                 {"pgee", "PGEE", "", make}};
  return all;
}

}  // namespace

std::span<const Method> methods() { return registry(); }

void register_method(Method method) {
  for (const Method& known : registry()) {
    if (lower_case(known.name) == lower_case(method.name)) {
      throw std::invalid_argument("a method named '" + method.name + "' is already registered");
    }
  }
  registry().push_back(std::move(method));
}

const Method& find_method(std::string_view name) {
  std::vector<std::string> names;
  for (const Method& method : registry()) names.push_back(method.name);
  return registry()[choose(name, names)];
}

std::unique_ptr<Estimator> make_estimator(const EstimatorOptions& options) {
  return find_method(options.method).make(options);
}

}  // namespace geesim
