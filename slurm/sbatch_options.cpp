#include "slurm/sbatch_options.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "geesim/error.hpp"

namespace geesim::slurm {
namespace {

/// Where an option stands among the words.
struct Mention {
  std::size_t first;
  std::size_t count;
  std::string value;
};

std::optional<Mention> last_mention(const std::vector<std::string>& words, const Option& option) {
  const std::string short_name{'-', option.letter};
  std::optional<Mention> last;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    const std::string name = word.substr(0, word.find('='));
    const bool is_long = name.starts_with(option.shortest) && option.name.starts_with(name);
    if (!is_long && !word.starts_with(short_name)) continue;
    if (word != (is_long ? name : short_name)) {
      last = {i, 1, word.substr(is_long ? name.size() + 1 : short_name.size())};
    } else if (option.is_flag || i + 1 == words.size()) {
      last = {i, 1, ""};
    } else {
      last = {i, 2, words[i + 1]};
    }
  }
  return last;
}

}  // namespace

void SbatchOptions::append(const std::vector<std::string>& words) {
  // sbatch would take a word that is no option's value for the job's script.
  bool may_be_value = false;
  for (const std::string& word : words) {
    if (!word.starts_with('-') && !may_be_value) {
      throw InputError(fmt::format("'{}' is no option of sbatch", word));
    }
    may_be_value = word.starts_with('-') && word.find('=') == std::string::npos;
  }
  constexpr Option own_options[] = {{"--array", "--ar", 'a'},
                                    {"--chdir", "--ch", 'D'},
                                    {"--test-only", "--te"},
                                    {"--wrap", "--wr"}};
  for (const Option& own : own_options) {
    if (!last_mention(words, own)) continue;
    throw InputError(fmt::format(
        "sbatch's {} cannot be passed on: geesim lays out and follows the jobs itself{}", own.name,
        own.letter == 'a' ? "; --max-running limits the tasks that run at once" : ""));
  }
  words_.insert(words_.end(), words.begin(), words.end());
}

std::optional<std::string> SbatchOptions::value(const Option& option) const {
  if (const auto mention = last_mention(words_, option)) return mention->value;
  for (const char* variable : {option.stronger_variable, option.variable}) {
    if (const char* preset = variable != nullptr ? std::getenv(variable) : nullptr) return preset;
  }
  return std::nullopt;
}

SbatchOptions SbatchOptions::without(const Option& option) const {
  SbatchOptions rest = *this;
  while (const auto mention = last_mention(rest.words_, option)) {
    const auto first = rest.words_.begin() + static_cast<std::ptrdiff_t>(mention->first);
    rest.words_.erase(first, first + static_cast<std::ptrdiff_t>(mention->count));
  }
  return rest;
}

std::string SbatchOptions::cluster() const {
  std::string name = value(option::clusters).value_or("");
  if (name == "all" || name.find(',') != std::string::npos) {
    throw InputError(fmt::format(
        "sbatch's --clusters must name one cluster, not '{}': the merge can wait only for tasks "
        "of its own cluster",
        name));
  }
  return name;
}

bool SbatchOptions::names_memory() const {
  return value(option::mem) || value(option::mem_per_cpu) || value(option::mem_per_gpu);
}

// With "user" or "mcs" a node is still shared, among that user's or that group's jobs.
bool SbatchOptions::asks_for_whole_nodes() const {
  const std::optional<std::string> kind = value(option::exclusive);
  return kind && kind != "user" && kind != "mcs";
}

}  // namespace geesim::slurm
