#include "runs/replay.hpp"

#include <iostream>

#include "cli/arguments/run_arguments.hpp"
#include "scenarios/limits.hpp"

namespace geesim {
namespace {

class ReplayCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("RESULTS", "A result file, or a study", request_.source);
    arguments.option(
        "--cell", "I", "The cell, as 'geesim status' numbers them (default: 1)",
        [&](const std::string& text) { request_.cell = count_argument(text, 1, limits::cells); });
    arguments.option(
        "--replicate", "K", "The replicate, from 1",
        [&](const std::string& text) {
          request_.replicate = count_argument(text, 1, limits::replicates);
        },
        Arguments::Use::required);
    arguments.option("--estimator", "E",
                     "Its label, or its number in the cell; leave out to list them",
                     [&](const std::string& text) { request_.estimator = text; });
    declare_allow_external(arguments, request_.allow_external);
    arguments.footer(
        "Example:\n  geesim replay results/table1.h5 --cell 3 --replicate 17 --estimator 12");
  }

  ExitStatus run() override {
    std::cout << replay_text(replay_fit(request_));
    return ExitStatus::done;
  }

 private:
  ReplayRequest request_;
};

}  // namespace

std::unique_ptr<Command> make_replay_command() { return std::make_unique<ReplayCommand>(); }

}  // namespace geesim
