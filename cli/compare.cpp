#include "cli/command.hpp"

namespace geesim {
namespace {

class CompareCommand final : public Command {
 public:
  void declare(Arguments& /*arguments*/) override {}
  ExitStatus run() override { return ExitStatus::failed; }
};

}  // namespace

std::unique_ptr<Command> make_compare_command() { return std::make_unique<CompareCommand>(); }

}  // namespace geesim
