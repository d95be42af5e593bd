#include "runs/status.hpp"

#include <iostream>

#include "cli/command.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

class StatusCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("RESULTS", "The result file of a run, finished or not", path_);
    arguments.option("--format", "text|json", "For people (the default) or for programs",
                     [&](const std::string& text) {
                       const std::string formats[] = {"text", "json"};
                       json_ = choose(text, formats) == 1;
                     });
    arguments.flag("--json", "The same as --format json", json_);
  }

  ExitStatus run() override {
    const RunStatus status = read_status(path_);
    std::cout << (json_ ? status_json(status) : status_text(status));
    return ExitStatus::done;
  }

 private:
  std::string path_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> make_status_command() { return std::make_unique<StatusCommand>(); }

}  // namespace geesim
