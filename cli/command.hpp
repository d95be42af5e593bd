#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace CLI {
class App;
}

namespace geesim {

enum class ExitStatus { done = 0, failed = 1, bad_input = 2, resumable = 3 };

/// Declares a command's arguments. It keeps CLI11, a heavy header, out of the commands' files.
class Arguments {
 public:
  /// Takes an option's value. An InputError that it throws gains the option's name.
  using Setter = std::function<void(const std::string&)>;
  enum class Use { optional, required, repeatable };

  explicit Arguments(CLI::App& app) : app_(app) {}

  void positional(const std::string& name, const std::string& help, std::string& value,
                  Use use = Use::required);
  void positionals(const std::string& name, const std::string& help,
                   std::vector<std::string>& values, Use use = Use::required);
  /// `names` is "--seed" or "-o,--output"; `placeholder` stands for the value in the help.
  void option(const std::string& names, const std::string& placeholder, const std::string& help,
              const Setter& set, Use use = Use::optional);
  void flag(const std::string& names, const std::string& help, bool& value);
  /// Text at the end of the help, such as examples.
  void footer(const std::string& text);

 private:
  CLI::App& app_;
};

/// A whole number within bounds, for a Setter. Throws an InputError otherwise.
std::uint64_t count_argument(const std::string& text, std::uint64_t least, std::uint64_t most);

/// Prints "geesim: warning: ..." on standard error.
void warn(const std::string& message);

/// Prints "geesim: note: ..." on standard error for each.
void print_notes(const std::vector<std::string>& notes);

class Command {
 public:
  virtual ~Command() = default;
  virtual void declare(Arguments& arguments) = 0;
  virtual ExitStatus run() = 0;
};

std::unique_ptr<Command> make_run_command();
std::unique_ptr<Command> make_solve_command();
std::unique_ptr<Command> make_check_command();
std::unique_ptr<Command> make_table_command();
std::unique_ptr<Command> make_compare_command();
std::unique_ptr<Command> make_export_command();
std::unique_ptr<Command> make_status_command();
std::unique_ptr<Command> make_merge_command();
std::unique_ptr<Command> make_repair_command();
std::unique_ptr<Command> make_replay_command();
std::unique_ptr<Command> make_generate_command();
std::unique_ptr<Command> make_plot_command();
std::unique_ptr<Command> make_report_command();
std::unique_ptr<Command> make_slurm_submit_command();
std::unique_ptr<Command> make_fit_command();
std::unique_ptr<Command> make_init_command();
std::unique_ptr<Command> make_list_command();
std::unique_ptr<Command> make_schema_command();

}  // namespace geesim
