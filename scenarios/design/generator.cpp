#include "scenarios/design/generator.hpp"

#include "scenarios/study/external_entry.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim {

using namespace yaml;

Key Generator::key() {
  std::vector<Key> keys = external_keys();
  for (Key& key : keys) {
    if (key.name == "command") key.need = Key::Need::required;
  }
  keys.push_back(optional_key("options", dictionary_shape(text_shape()),
                              "Numbers and words for the generator: {rho: 0.5}"));
  return optional_key("generator", map_shape(std::move(keys)),
                      "A program of your own that draws the data, in place of the keys that do");
}

std::optional<Generator> Generator::read(const Setting& design, DesignDescription& description) {
  const Setting& setting = design["generator"];
  if (!setting.given) return std::nullopt;
  for (const char* key : {"errors", "random_effects", "dispersion", "offset"}) {
    if (design[key].is_default) continue;
    design[key].refuse(design[key].key == "offset"
                           ? "cannot go with 'generator'; let that draw a covariate, and put "
                             "offset(NAME) among the terms"
                           : "cannot go with 'generator', which draws the response");
  }
  for (const Setting& entry : design["contamination"].items()) {
    if (entry["stage"].is_default) continue;
    entry["stage"].refuse("cannot go with 'generator', which draws the response");
  }
  const ExternalEntry entry = read_command(setting);
  Generator generator{.command = entry.command, .place = setting.place};
  for (const Setting& option : setting["options"].children) {
    const std::optional<double> number = parse_number(option.text);
    if (option.key.find_first_of("=\t\r\n") != std::string::npos) option.refuse("is no name");
    generator.options[option.key] = number ? canonical_number(*number) : option.text;
  }
  std::string options;
  for (const auto& [name, value] : generator.options)
    options += ", " + name + " " + shell_quote(value);
  description.identify("generator", std::string(trim(entry.identity)) + options);
  description.say("The data are drawn by " + shell_command(entry.command.arguments) + options);
  generator.visits = design["visits"].count();
  return generator;
}

}  // namespace geesim
