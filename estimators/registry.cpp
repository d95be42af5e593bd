#include "estimators/registry.hpp"

#include <stdexcept>

#include "estimators/methods/methods.hpp"
#include "estimators/scores/score.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

auto with_score(const Score& score) {
  return [&score](const EstimatorOptions& options) {
    return make_smooth_threshold_gee(score, options);
  };
}

std::vector<Method>& registry() {
  static std::vector<Method> all{
      {"sgee", "SGEE", "Smooth-threshold GEE; not robust", with_score(identity_score)},
      {"rsgee", "RSGEE", "Smooth-threshold GEE with Huber's score", with_score(huber_score)},
      {"ersgee", "ERSGEE", "Smooth-threshold GEE with the exponential squared loss",
       with_score(exponential_score)},
      {"rtgee", "RTGEE", "Smooth-threshold GEE with Tukey's biweight", with_score(tukey_score)},
      {"oracle", "Oracle", "Ordinary GEE of the true terms alone", make_oracle},
      {"gee", "GEE", "Ordinary GEE of all terms, with no selection", make_gee},
      {"pgee", "PGEE", "SCAD-penalised GEE of Wang, Zhou and Qu (2012)", make_pgee}};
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
