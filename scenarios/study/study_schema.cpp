#include "scenarios/study/study_schema.hpp"

#include <fmt/core.h>

#include "scenarios/yaml/schema.hpp"

namespace geesim {

std::string study_schema(const yaml::Shape& data_study) {
  using Form = yaml::SchemaWriter::Form;
  const yaml::Shape study = study_shape();
  const yaml::Shape& design = study.find("design")->shape;
  yaml::SchemaWriter writer;

  // A factor lists values, or has levels that change the design.
  writer.define("factor",
                fmt::format(R"({{"anyOf":[{{"type":"array"}},{{"const":"none"}},)"
                            R"({{"type":"object","additionalProperties":{{"properties":{}}}}}]}})",
                            writer.properties_of(design.keys, Form::partial)));

  // A base may supply any key, and a factor any key of the design.
  const std::string changes = writer.schema_of(study, Form::partial);
  const std::string simulation = fmt::format(
      R"({{"allOf":[{}],"if":{{"required":["base"]}},"else":{{"required":["design","estimators"],)"
      R"("if":{{"required":["vary"]}},"else":{{"properties":{{"design":{}}}}}}}}})",
      changes, writer.schema_of(design, Form::complete));
  const std::string analysis = writer.schema_of(data_study, Form::complete);
  return writer.document(
      "A geesim study",
      fmt::format(R"("if":{{"required":["data"]}},"then":{},"else":{})", analysis, simulation));
}

}  // namespace geesim
