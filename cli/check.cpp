#include "cli/command.hpp"

namespace geesim {
namespace {

class CheckCommand final : public Command {
 public:
  void declare(Arguments& /*arguments*/) override {}
  ExitStatus run() override { return ExitStatus::failed; }
};

}  // namespace

std::unique_ptr<Command> make_check_command() { return std::make_unique<CheckCommand>(); }

}  // namespace geesim
