#include <fmt/core.h>

#include "cli/command.hpp"
#include "geesim/error.hpp"
#include "scenarios/study/document.hpp"
#include "support/encoding.hpp"
#include "support/files.hpp"
#include "support/process.hpp"

namespace geesim {
namespace {

/// A copy is another study: it takes its name from its file, and so has results of its own.
std::string without_name(std::string text) {
  const std::size_t start = ("\n" + text).find("\nname: ");
  if (start != std::string::npos) text.erase(start, (text + "\n").find('\n', start) + 1 - start);
  return text;
}

class InitCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("FILE", "Where to write it; by default to standard output", path_,
                         Arguments::Use::optional);
    arguments.option("--from", "STUDY", "Start from a bundled study, such as examples/dropout",
                     [&](const std::string& text) { source_ = text; });
    arguments.flag("--force", "Replace the file if it exists", force_);
    arguments.footer(
        "Examples:\n"
        "  geesim init my-study.yaml\n"
        "  geesim init wide.yaml --from paper/table3");
  }

  ExitStatus run() override {
    const std::string text = without_name(decode_text(study_text(source_), source_));
    if (path_.empty() || path_ == "-") {
      fmt::print("{}", text);
      return ExitStatus::done;
    }
    if (is_regular_file(path_) && !force_) {
      throw InputError(path_ + ": exists already; choose another name, or pass --force");
    }
    check_writable(path_);
    write_file(path_, text);
    fmt::print(stderr, "Wrote {0}. Edit it, and then:\n  geesim check {1}\n  geesim run {1}\n",
               path_, shell_quote(path_));
    return ExitStatus::done;
  }

 private:
  std::string path_;
  std::string source_ = "examples/starter";
  bool force_ = false;
};

}  // namespace

std::unique_ptr<Command> make_init_command() { return std::make_unique<InitCommand>(); }

}  // namespace geesim
