#include "outputs/store/repair.hpp"

#include <fmt/format.h>

#include <iostream>

#include "cli/command.hpp"
#include "geesim/error.hpp"
#include "runs/status.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

class RepairCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("RESULTS", "A result file that is refused as damaged; it stays as it is",
                         path_);
    arguments.option("-o,--output", "PATH", "The new file (default: NAME.repaired.h5 beside it)",
                     [&](const std::string& text) {
                       if (text.empty()) throw InputError("the path must not be empty");
                       output_ = text;
                     });
    arguments.footer(
        "Every fit is checked. If some are not sound, the rest are written, the missing ones are\n"
        "named, and the exit status is 3.");
  }

  ExitStatus run() override {
    if (output_.empty()) {
      output_ = path_.substr(0, path_.size() - (path_.ends_with(".h5") ? 3 : 0)) + ".repaired.h5";
    }
    const Repair repair = repair_file(path_, output_);
    std::cerr << fmt::format("{}: {} in {}\n", repair.results.name,
                             counted(repair.kept_fits, "sound fit"), output_);
    if (repair.by_summary) {
      print_notes(
          {"format 1 has no checksums, so the fits were checked against the stored summary"});
    }
    if (path_exists(path_ + ".parts")) {
      print_notes({fmt::format(
          "the parts in {}.parts count again once the new file has the old name", path_)});
    }
    if (repair.dropped_fits == 0) return ExitStatus::done;
    std::string text =
        fmt::format("dropped {} that may have changed", counted(repair.dropped_fits, "fit"));
    if (missing_fits(repair.results) > 0) {
      text += fmt::format(", which leaves {}\nTo compute them again, run the study with -o {}",
                          describe_missing(repair.results), shell_quote(output_));
    }
    warn(text);
    return ExitStatus::resumable;
  }

 private:
  std::string path_;
  std::string output_;
};

}  // namespace

std::unique_ptr<Command> make_repair_command() { return std::make_unique<RepairCommand>(); }

}  // namespace geesim
