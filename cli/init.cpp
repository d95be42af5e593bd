#include "cli/command.hpp"

namespace geesim {
namespace {

class InitCommand final : public Command {
 public:
  void declare(Arguments& /*arguments*/) override {}
  ExitStatus run() override { return ExitStatus::failed; }
};

}  // namespace

std::unique_ptr<Command> make_init_command() { return std::make_unique<InitCommand>(); }

}  // namespace geesim
