#include "cli/command.hpp"

namespace geesim {
namespace {

class FitCommand final : public Command {
 public:
  void declare(Arguments& /*arguments*/) override {}
  ExitStatus run() override { return ExitStatus::failed; }
};

}  // namespace

std::unique_ptr<Command> make_fit_command() { return std::make_unique<FitCommand>(); }

}  // namespace geesim
