#include "cli/command.hpp"

namespace geesim {
namespace {

class SlurmSubmitCommand final : public Command {
 public:
  void declare(Arguments& /*arguments*/) override {}
  ExitStatus run() override { return ExitStatus::failed; }
};

}  // namespace

std::unique_ptr<Command> make_slurm_submit_command() {
  return std::make_unique<SlurmSubmitCommand>();
}

}  // namespace geesim
