#include "cli/command.hpp"

namespace geesim {
namespace {

class RunCommand final : public Command {
 public:
  void declare(Arguments& /*arguments*/) override {}
  ExitStatus run() override { return ExitStatus::failed; }
};

}  // namespace

std::unique_ptr<Command> make_run_command() { return std::make_unique<RunCommand>(); }

}  // namespace geesim
