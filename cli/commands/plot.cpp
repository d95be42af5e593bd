#include <iostream>

#include "cli/arguments/result_arguments.hpp"
#include "cli/command.hpp"
#include "geesim/error.hpp"
#include "plots/drawing/gnuplot.hpp"
#include "plots/study/figures.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

class PlotCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positionals("RESULTS.h5", "Result files, finished or not", paths_);
    arguments.option("-o,--output", "DIR", "The folder for the figures; by default 'figures'",
                     [this](const std::string& text) { folder_ = text; });
    arguments.option("--format", "FORMAT", "svg (the default), pdf or png",
                     [this](const std::string& text) { format_ = parse_image_format(text); });
    arguments.option(
        "--figures", "A,B", "The kinds to draw; by default all that suit the study",
        [this](const std::string& text) { options_.kinds = parse_figure_kinds(text); });
    arguments.option("--metrics", "A,B",
                     "The metrics to draw, or 'all'; by default those that suit the study",
                     [this](const std::string& text) { metrics_ = text; });
    arguments.option("--term", "NAME",
                     "The term or test for per-term metrics and zip plots; by default the first",
                     [this](const std::string& text) { options_.term = text; });
    arguments.option("--cells", "1,4-6|all",
                     "The cells that get panels; by default a few, evenly spread",
                     [this](const std::string& text) { options_.cells = parse_cell_ranges(text); });
    arguments.flag("--no-titles", "Leave the titles to your captions", no_titles_);
    measures_.declare(arguments);
    arguments.footer(
        "Figures: " + join(figure_kind_names(), ", ") +
        "\nEach is saved with its gnuplot script and its data, and its path is printed.\n\n"
        "Example:\n  geesim plot results/table?.h5 -o figures --format pdf");
  }

  ExitStatus run() override {
    std::vector<Results> studies = load_and_warn(paths_);
    for (Results& results : studies) measures_.apply(results);
    options_.metrics = requested_metrics(metrics_, studies);
    require_gnuplot();
    options_.titles = !no_titles_;
    const std::vector<Chart> charts = make_figures(studies, options_).flatten();
    if (charts.empty()) {
      throw InputError(
          "no such figure suits these results: 'trend' needs a factor whose levels are numbers, "
          "'nested-loop' two factors, 'zip' a non-zero or reported coefficient, 'power' a factor "
          "that varies it or a reported one beside such levels, 'efficiency' and 'published' "
          "one of the paper's studies, and 'solution' a result of 'geesim solve'");
    }
    check_writable(path_in(folder_, charts.front().name + ".csv"));
    for (const std::string& path : save_figures(charts, format_, folder_, warn))
      std::cout << path << '\n';
    return ExitStatus::done;
  }

 private:
  std::vector<std::string> paths_;
  std::string folder_ = "figures";
  ImageFormat format_ = ImageFormat::svg;
  std::optional<std::string> metrics_;
  FigureOptions options_;
  MeasureArguments measures_;
  bool no_titles_ = false;
};

}  // namespace

std::unique_ptr<Command> make_plot_command() { return std::make_unique<PlotCommand>(); }

}  // namespace geesim
