#include "slurm/folders.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>

#include "support/files.hpp"
#include "support/text.hpp"

namespace geesim::slurm {

Folders::Folders(const std::string& result) : root_(absolute_path(result) + ".slurm") {}

std::vector<std::size_t> Folders::numbers() const {
  std::vector<std::size_t> found;
  for (const std::string& name : list_folder(root_)) {
    if (const auto number = parse_count(name)) found.push_back(*number);
  }
  std::sort(found.begin(), found.end());
  return found;
}

std::size_t Folders::next_number() const {
  const std::vector<std::size_t> taken = numbers();
  return taken.empty() ? 1 : taken.back() + 1;
}

std::size_t Folders::make_next() const {
  make_folder(root_);
  std::size_t number = next_number();
  for (; ::mkdir(path(number).c_str(), 0777) != 0; ++number) {
    if (errno != EEXIST) throw WriteError(path(number), errno);
  }
  return number;
}

std::string Folders::path(std::size_t number) const {
  return path_in(root_, std::to_string(number));
}

bool Folders::holds(std::size_t number, const std::string& file) const {
  const std::vector<std::string> names = list_folder(path(number));
  return std::find(names.begin(), names.end(), file) != names.end();
}

// The same folder may have been reached by another path, as through a link to a scratch disk.
std::optional<std::size_t> Folders::number_of(const QueuedJob& job) const {
  const std::string root = folder_of(job.folder);
  const bool is_ours =
      root == root_ || (file_name_of(root) == file_name_of(root_) && is_same_file(root, root_));
  return is_ours ? parse_count(file_name_of(job.folder)) : std::nullopt;
}

}  // namespace geesim::slurm
