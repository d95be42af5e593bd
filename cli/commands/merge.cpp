#include <fmt/core.h>

#include <iostream>

#include "cli/command.hpp"
#include "outputs/store/merge.hpp"
#include "runs/status.hpp"
#include "support/signals.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

class MergeCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("RESULTS", "The path that every shard was given with -o", path_);
    arguments.positionals("OTHER",
                          "Other results of the same study to copy in; they stay as they are",
                          others_, Arguments::Use::optional);
    arguments.footer(
        "Every part is checked, and a fit that is stored twice counts once. If fits are missing,\n"
        "the rest are merged, the missing ones are named, and the exit status is 3.");
  }

  ExitStatus run() override {
    catch_stop_signals();
    Store store(path_);
    if (!others_.empty()) check_writable(path_);
    try {
      return announce(merge_parts(store, {.others = others_, .checkpoint = [] {
                                            if (stop_signal() != nullptr) throw Stopped();
                                          }}));
    } catch (const Stopped&) {
      std::cerr << fmt::format("Stopped by {}. Nothing was changed.\n", stop_signal());
      return ExitStatus::resumable;
    }
  }

 private:
  [[nodiscard]] ExitStatus announce(const Results& results) const {
    for (const std::string& warning : results.warnings) warn(warning);
    if (missing_fits(results) > 0) {
      warn(fmt::format(
          "{} is partial, with {}\nRun the shards again{}, or the study without --shard: "
          "only {} computed.",
          path_, describe_missing(results), results.until ? " for another round" : "",
          results.until ? "what is missing is" : "these are"));
      return ExitStatus::resumable;
    }
    std::cerr << fmt::format("{}: complete; {} in {}\n", results.name,
                             counted(planned_fits(results), "fit"), path_);
    for (const std::string& caution : cautions_about(path_, results)) warn(caution);
    return ExitStatus::done;
  }

  std::string path_;
  std::vector<std::string> others_;
};

}  // namespace

std::unique_ptr<Command> make_merge_command() { return std::make_unique<MergeCommand>(); }

}  // namespace geesim
