// The only file that includes CLI11.
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <cstdio>
#include <iostream>

#include "cli/command.hpp"
#include "geesim/error.hpp"
#include "geesim/main.hpp"
#include "support/text.hpp"
#include "support/version.hpp"

namespace geesim {
namespace {

struct CommandEntry {
  const char* name;  ///< "slurm submit" is the command `submit` in the group `slurm`.
  const char* summary;
  std::unique_ptr<Command> (*make)();
};

constexpr CommandEntry command_entries[] = {
    {"init", "Write a commented study to start from", make_init_command},
    {"list", "List the laws, estimators and bundled studies", make_list_command},
    {"schema", "Print the JSON Schema of studies, for editors", make_schema_command},
    {"check", "Check a study, show its cells and estimate its run time", make_check_command},
    {"generate", "Print one of a study's data sets as CSV", make_generate_command},
    {"run", "Run studies, or go on with them, and print their tables", make_run_command},
    {"solve", "Find the sample size, or the effect, that gives a test a power", make_solve_command},
    {"slurm submit", "Run a study as a Slurm array job", make_slurm_submit_command},
    {"status", "Show how far a run is, and which fits failed", make_status_command},
    {"merge", "Join the shards of a run", make_merge_command},
    {"repair", "Copy the sound fits of a damaged result to a new file", make_repair_command},
    {"replay", "Repeat one fit with a trace of its iterations", make_replay_command},
    {"table", "Print the table of a result", make_table_command},
    {"compare", "Put a result beside the published values", make_compare_command},
    {"export", "Print the replicates of a result as CSV", make_export_command},
    {"plot", "Draw the figures of results", make_plot_command},
    {"report", "Write results as one self-contained HTML page", make_report_command},
    {"fit", "Fit an estimator to your own data", make_fit_command},
};

CLI::App& add_command(CLI::App& app, const CommandEntry& entry) {
  CLI::App* parent = &app;
  for (const std::string& word : split(entry.name, ' ')) {
    if (parent != &app) parent->require_subcommand(1);
    parent = parent->add_subcommand(word, entry.summary);
  }
  return *parent;
}

void refuse_unknown_command(const std::string& word) {
  std::vector<std::string> names;
  for (const CommandEntry& entry : command_entries) names.push_back(split(entry.name, ' ').front());
  if (word.starts_with('-') || std::find(names.begin(), names.end(), word) != names.end()) return;
  throw InputError("'" + word + "' is not a command (see 'geesim --help')" +
                   suggestion(word, names));
}

ExitStatus dispatch(int argc, const char* const* argv) {
  CLI::App app("Monte Carlo studies of robust variable selection in longitudinal data.", "geesim");
  app.set_version_flag("--version",
                       std::string("geesim ") + program_version() + " (" + program_commit() + ")");
  app.require_subcommand(0, 1);

  std::vector<std::pair<CLI::App*, std::unique_ptr<Command>>> commands;
  for (const CommandEntry& entry : command_entries) {
    commands.emplace_back(&add_command(app, entry), entry.make());
    Arguments arguments(*commands.back().first);
    commands.back().second->declare(arguments);
  }
  app.footer(
      "Start with 'geesim run paper/table1', or 'geesim COMMAND --help'.\n"
      "Exit status: 0 done, 2 bad input, 3 stopped early and can be resumed, 1 anything else.");

  if (argc > 1) refuse_unknown_command(argv[1]);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return ExitStatus::done;
  } catch (const CLI::ParseError& error) {
    const auto given = app.get_subcommands();
    const std::string command = given.empty() ? "" : given.front()->get_name() + " ";
    throw InputError(std::string(error.what()) + " (see 'geesim " + command + "--help')");
  }
  for (const auto& [parser, command] : commands) {
    if (parser->parsed()) return command->run();
  }
  std::cerr << app.help();
  return ExitStatus::bad_input;
}

ExitStatus print_error(const char* message, ExitStatus status) {
  std::cerr << "geesim: error: " << message << '\n';
  return status;
}

ExitStatus dispatch_or_explain(int argc, const char* const* argv) {
  try {
    const ExitStatus status = dispatch(argc, argv);
    if (!std::cout.flush() || std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      return print_error("cannot write to standard output", ExitStatus::failed);
    }
    return status;
  } catch (const InputError& error) {
    return print_error(error.what(), ExitStatus::bad_input);
  } catch (const std::bad_alloc&) {
    return print_error("out of memory", ExitStatus::failed);
  } catch (const std::exception& error) {
    return print_error(error.what(), ExitStatus::failed);
  }
}

}  // namespace

void Arguments::positional(const std::string& name, const std::string& help, std::string& value,
                           Use use) {
  app_.add_option(name, value, help)->type_name("")->required(use == Use::required);
}

void Arguments::positionals(const std::string& name, const std::string& help,
                            std::vector<std::string>& values, Use use) {
  app_.add_option(name, values, help)->type_name("")->required(use == Use::required);
}

void Arguments::option(const std::string& names, const std::string& placeholder,
                       const std::string& help, const Setter& set, Use use) {
  const auto set_all = [set, name = split(names, ',').back()](const CLI::results_t& values) {
    try {
      for (const std::string& value : values) set(value);
    } catch (const InputError& error) {
      throw InputError(name + ": " + error.what());
    }
    return true;
  };
  app_.add_option(names, CLI::callback_t(set_all), help)
      ->type_name(placeholder)
      ->required(use == Use::required)
      ->multi_option_policy(use == Use::repeatable ? CLI::MultiOptionPolicy::TakeAll
                                                   : CLI::MultiOptionPolicy::Throw);
}

void Arguments::flag(const std::string& names, const std::string& help, bool& value) {
  app_.add_flag(names, value, help);
}

void Arguments::footer(const std::string& text) { app_.footer(text); }

std::uint64_t count_argument(const std::string& text, std::uint64_t least, std::uint64_t most) {
  const std::optional<std::uint64_t> count = parse_count(text);
  if (!count || *count < least || *count > most) {
    throw InputError("'" + text + "' must be a whole number from " + std::to_string(least) +
                     " to " + std::to_string(most));
  }
  return *count;
}

void warn(const std::string& message) { std::cerr << "geesim: warning: " << message << '\n'; }

void print_notes(const std::vector<std::string>& notes) {
  for (const std::string& note : notes) std::cerr << "geesim: note: " << note << '\n';
}

int run_command_line(int argc, const char* const* argv) {
  return static_cast<int>(dispatch_or_explain(argc, argv));
}

}  // namespace geesim
