#include "slurm/site.hpp"

#include <cstdlib>

#include "engine/run/runner.hpp"
#include "scenarios/yaml/setting.hpp"
#include "support/encoding.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace geesim::slurm {
namespace {

yaml::Shape site_shape() {
  using namespace yaml;
  return map_shape({
      optional_key("sbatch", list_shape(text_shape()), "Options for sbatch, one to an item"),
      optional_key("setup", one_or_list(text_shape()), "Lines of shell to run first in each job"),
      optional_key("threads", whole_shape(1, most_threads), "The CPUs to ask for each task"),
      optional_key("memory", choice_shape(memory_requests()), "How jobs ask for memory"),
      optional_key("login_shell", flag_shape(), "Whether jobs start as a login shell", "false"),
      optional_key("max_queued", whole_shape(merge_places + 1, most_jobs),
                   "The most jobs that a user may have in the queue"),
      optional_key("max_running", whole_shape(1, most_jobs), "The most tasks that run at once"),
  });
}

/// An item such as "-p short" is two words, as it is in a shell.
std::vector<std::string> words_of(const std::vector<std::string>& items) {
  std::vector<std::string> words;
  for (const std::string& item : items) {
    const std::size_t gap = item.find_first_of("= ");
    if (item.starts_with('-') && gap != std::string::npos && item[gap] == ' ') {
      words.insert(words.end(), {item.substr(0, gap), std::string(trim(item.substr(gap)))});
    } else {
      words.push_back(item);
    }
  }
  return words;
}

std::optional<std::string> variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr && *value != '\0' ? std::optional<std::string>(value) : std::nullopt;
}

}  // namespace

const std::vector<std::string>& memory_requests() {
  static const std::vector<std::string> names{"node", "cpu", "none"};
  return names;
}

void Site::overlay(const Site& other) {
  sbatch.append(other.sbatch.words());
  setup.insert(setup.end(), other.setup.begin(), other.setup.end());
  if (other.threads) threads = other.threads;
  if (other.memory) memory = other.memory;
  login_shell |= other.login_shell;
  if (other.max_queued) max_queued = other.max_queued;
  if (other.max_running) max_running = other.max_running;
}

std::vector<std::string> Site::arguments() const {
  std::vector<std::string> words{"--site", "none"};
  const auto add = [&](const char* name, const std::string& value) {
    words.insert(words.end(), {name, value});
  };
  for (const std::string& line : setup) add("--setup", line);
  if (threads) add("--threads", std::to_string(*threads));
  if (memory) add("--memory", memory_requests()[static_cast<std::size_t>(*memory)]);
  if (login_shell) words.emplace_back("--login-shell");
  if (max_queued) add("--max-queued", std::to_string(*max_queued));
  if (max_running) add("--max-running", std::to_string(*max_running));
  if (!sbatch.words().empty()) words.emplace_back("--");
  words.insert(words.end(), sbatch.words().begin(), sbatch.words().end());
  return words;
}

std::optional<std::string> site_file(const std::optional<std::string>& named) {
  if (auto path = named ? named : variable("GEESIM_SITE")) {
    return path == "none" ? std::nullopt : path;
  }
  const std::string folder =
      variable("XDG_CONFIG_HOME").value_or(variable("HOME").value_or("") + "/.config");
  const std::string path = path_in(folder, "geesim/site.yaml");
  return is_regular_file(path) ? std::optional(path) : std::nullopt;
}

Site read_site(const std::string& path) {
  const yaml::Node root = yaml::parse(decode_text(read_file(path, 1 << 20), path), path);
  if (root.kind == yaml::Node::Kind::empty) return {};
  const yaml::Setting file = yaml::resolve(root, site_shape(), "");
  const auto count = [&](const char* key) {
    return file[key].given ? std::optional(file[key].count()) : std::nullopt;
  };
  Site site{.setup = file["setup"].texts(),
            .threads = count("threads"),
            .login_shell = file["login_shell"].flag(),
            .max_queued = count("max_queued"),
            .max_running = count("max_running")};
  if (const auto memory = count("memory")) site.memory = static_cast<MemoryRequest>(*memory);
  // Elsewhere the word takes a key away, and so the reader drops it.
  if (const yaml::Node* memory = root.find("memory"); memory != nullptr && memory->is_none()) {
    site.memory = MemoryRequest::none;
  }
  file["sbatch"].with_place([&] { site.sbatch.append(words_of(file["sbatch"].texts())); });
  return site;
}

}  // namespace geesim::slurm
