#include "inference/questions.hpp"

#include <algorithm>

#include "geesim/error.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

struct NamedText {
  std::string name;
  std::string text;
};

/// A colon ends a name if a space follows it, or if no term could begin with what stands before it.
/// Otherwise it is an interaction's.
NamedText named_text(std::string_view whole, const Panel& panel) {
  whole = trim(whole);
  const std::size_t colon = find_outside(whole, ':');
  const std::string name(whole.substr(0, colon));
  const auto holds_name = [&](const Term& term) {
    return lower_case(term.name).find(lower_case(name)) != std::string::npos ||
           term.group.find(name) != std::string::npos;
  };
  const bool is_named = colon > 0 && colon + 1 < whole.size() && name.back() != ' ' &&
                        (whole[colon + 1] == ' ' ||
                         (leading_name(name) == name.size() &&
                          std::none_of(panel.terms.begin(), panel.terms.end(), holds_name)));
  if (!is_named) return {std::string(whole), std::string(whole)};
  return {name, std::string(trim(whole.substr(colon + 1)))};
}

}  // namespace

void Questions::add_contrast(std::string_view text, const Dataset& data) {
  const NamedText given = named_text(text, data.panel);
  for (const NamedContrast& earlier : contrasts_) {
    if (earlier.name != given.name) continue;
    throw InputError("two contrasts are named '" + excerpt(given.name) + "'");
  }
  contrasts_.push_back({given.name, given.text, read_contrast(given.text, data.panel.terms)});
}

void Questions::add_joint(std::string_view text, const Dataset& data) {
  const NamedText given = named_text(text, data.panel);
  hypotheses_.push_back(read_joint(given.text, data.panel.terms, &data.model));
  hypotheses_.back().label = given.name;
}

void Questions::answer(const Panel& panel, DataFit& result) const {
  for (const NamedContrast& asked : contrasts_) {
    const Coefficient value = estimate_contrast(asked.contrast, result.fit, panel, result.options);
    result.contrasts.push_back({asked.name, asked.text, estimate_of(value, size, side), size, side,
                                dropped_from(asked.contrast, result.fit)});
  }
  for (const JointHypothesis& hypothesis : hypotheses_) {
    std::erase_if(result.tests,
                  [&](const JointTest& test) { return test.group == hypothesis.label; });
    result.tests.push_back(test_jointly(hypothesis, result.fit, panel, result.options));
  }
}

}  // namespace geesim
