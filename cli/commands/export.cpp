#include "outputs/tables/export.hpp"

#include <iostream>
#include <stdexcept>

#include "cli/command.hpp"
#include "geesim/error.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

class ExportCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("RESULTS.h5", "A result file, finished or not", path_);
    arguments.option("--level", "terms|fits",
                     "A row for each fit and term (the default), or for each fit",
                     [this](const std::string& name) {
                       const std::string levels[] = {"terms", "fits"};
                       options_.level = static_cast<ExportOptions::Level>(choose(name, levels));
                     });
    arguments.option("--cells", "1,4-6",
                     "The cells, as 'geesim check' numbers them; by default all",
                     [this](const std::string& text) { options_.cells = parse_cell_ranges(text); });
    arguments.option("--estimators", "A,B", "Labels or methods; by default all",
                     [this](const std::string& text) { options_.estimators = text; });
    arguments.option("--terms", "A,B|all",
                     "By default the true non-zeros, those under 'report', any in the fitted "
                     "model, and the tests",
                     [this](const std::string& text) { options_.terms = text; });
    arguments.footer(
        "A dropped term has the estimate 0 and no standard error. A failed fit has no "
        "estimates. The rows of --level fits end with the safeguards that acted, and the "
        "estimators' extras.\n\n"
        "Example:\n  geesim export results/table1.h5 --cells 3 --terms x1,x4 > fits.csv");
  }

  ExitStatus run() override {
    if (options_.terms && options_.level == ExportOptions::Level::fits) {
      throw InputError("--terms has no effect with --level fits, whose rows are whole fits");
    }
    const auto print = [](std::string_view text) {
      if (!(std::cout << text << std::flush)) throw std::runtime_error("cannot write the output");
    };
    export_fits(path_, options_, print, warn);
    return ExitStatus::done;
  }

 private:
  std::string path_;
  ExportOptions options_;
};

}  // namespace

std::unique_ptr<Command> make_export_command() { return std::make_unique<ExportCommand>(); }

}  // namespace geesim
