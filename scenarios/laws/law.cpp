#include "scenarios/laws/law.hpp"

#include <algorithm>

#include "scenarios/long_loops.hpp"
#include "support/text.hpp"

namespace geesim {

using namespace yaml;

std::span<const LawKind> law_kinds() {
  static const LawKind kinds[] = {
      normal_law(),      student_t_law(), cauchy_law(),      laplace_law(), mixture_law(),
      skew_normal_law(), lognormal_law(), chi_squared_law(), uniform_law(), binary_law(),
      exponential_law(), gamma_law(),     poisson_law(),
  };
  return kinds;
}

double Law::draw(Random& random) const {
  const double z = random.normal();
  return value ? value(z, mixing ? mixing(random) : 0) : z;
}

void Law::transform(std::span<double> z, std::span<const double> w) const {
  if (!value) return;
  for (std::size_t i = 0; i < z.size(); ++i) {
    check_interruption_at(i);
    z[i] = value(z[i], mixing ? w[i] : 0);
  }
}

Shape law_shape(const std::vector<Key>& other_keys) {
  Shape shape{.kind = Shape::Kind::tagged};
  for (const LawKind& kind : law_kinds()) {
    shape.choices.push_back(kind.name);
    for (const std::string& alias : kind.aliases) shape.aliases.emplace_back(alias, kind.name);
  }
  Shape names = choice_shape(shape.choices);
  names.aliases = shape.aliases;
  for (const LawKind& kind : law_kinds()) {
    std::vector<Key> keys{optional_key("law", names, "The distribution", names.choices[0])};
    keys.insert(keys.end(), kind.parameters.begin(), kind.parameters.end());
    keys.insert(keys.end(), other_keys.begin(), other_keys.end());
    shape.parts.push_back(map_shape(std::move(keys)));
  }
  return shape;
}

Shape number_or_law_shape() {
  return named("number_or_law", either_shape({number_shape(magnitudes), law_shape()}));
}

Law read_law(const Setting& setting) {
  if (!setting.given) return {.words = "standard normal"};
  if (!setting.is_map()) {
    return {.value = [constant = setting.number](double, double) { return constant; },
            .words = setting.text,
            .identity = setting.text};
  }
  const LawKind& kind = law_kinds()[setting.count()];
  Law law = kind.make(setting);
  if (!law.value) return {.words = "standard normal"};
  law.identity = kind.name;
  for (const Key& parameter : kind.parameters) {
    const Setting& given = setting[parameter.name];
    if (!given.is_default) law.identity += " " + parameter.name + "=" + join(given.texts(), ",");
  }
  return law;
}

bool states_law(const Setting& setting) {
  const std::vector<Key>& parameters = law_kinds()[setting.count()].parameters;
  return setting["law"].given ||
         std::any_of(parameters.begin(), parameters.end(),
                     [&](const Key& key) { return setting[key.name].given; });
}

Key mean_key() { return optional_key("mean", number_shape(magnitudes), "The centre", "0"); }

Key sd_key() { return optional_key("sd", number_shape(spreads), "The standard deviation", "1"); }

Movable mean_and(const std::string& scale) {
  return {{"mean", scale},
          [](double standard, double mean, double factor) { return mean + factor * standard; }};
}

std::string parameter_words(const Setting& setting, const std::vector<std::string>& names) {
  std::vector<std::string> words;
  words.reserve(names.size());
  for (const std::string& name : names) words.push_back(name + " " + setting[name].text);
  return " (" + join(words, ", ") + ")";
}

}  // namespace geesim
