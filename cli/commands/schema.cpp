#include <fmt/core.h>

#include "analysis/study/data_study.hpp"
#include "cli/command.hpp"
#include "scenarios/study/study_schema.hpp"

namespace geesim {
namespace {

class SchemaCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.footer(
        "For completion and checks in an editor that runs the YAML language server:\n"
        "  geesim schema > study.schema.json\n"
        "and begin the study with the line\n"
        "  # yaml-language-server: $schema=study.schema.json");
  }

  ExitStatus run() override {
    fmt::print("{}", study_schema(data_study_shape()));
    return ExitStatus::done;
  }
};

}  // namespace

std::unique_ptr<Command> make_schema_command() { return std::make_unique<SchemaCommand>(); }

}  // namespace geesim
