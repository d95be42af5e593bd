#include "outputs/store/store.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <tuple>

#include "geesim/error.hpp"
#include "outputs/store/repair.hpp"

namespace geesim {
namespace {

bool is_part_name(const std::string& name) { return name.ends_with(".h5") && name[0] != '.'; }

/// Processes that start at once can give different studies the same generation.
bool is_older(const Manifest& a, const Manifest& b) {
  const auto rank = [](const Manifest& m) {
    return std::tuple(m.generation, m.series.size(), m.most_replicates(), m.fingerprint);
  };
  return rank(a) < rank(b);
}

}  // namespace

Store::Store(const std::string& path, NameFilter skip)
    : path_(path), parts_folder_(link_target(path) + ".parts"), skip_(std::move(skip)) {
  if (is_folder(path) || is_device_or_pipe(path)) {
    throw InputError(fmt::format("{} is {}, not a result file", path,
                                 is_folder(path) ? "a folder" : "a device or a pipe"));
  }
}

void Store::read(const std::function<void()>& reader) {
  constexpr int most_attempts = 100;
  for (int attempt = 1;; ++attempt) {
    try {
      open_files();
      choose_manifest();
      records_ = std::make_shared<const RecordIndex>(files());
      reader();
      return;
    } catch (const StoreChanged&) {
      if (attempt == most_attempts) throw;
    }
  }
}

void Store::refresh() {
  read([] {});
}

// The parts come first: one that is gone by then has reached the result file.
void Store::open_files() {
  std::erase_if(opened_, [](const auto& entry) { return !entry.second->is_current(); });
  damaged_.clear();
  std::string vanished;
  std::vector<std::string> names = list_folder(parts_folder_);
  std::erase_if(names, [](const std::string& name) { return !is_part_name(name); });
  if (skip_) skip_(names);
  for (const std::string& name : names) {
    if (opened_.contains(name)) continue;
    const std::string path = path_in(parts_folder_, name);
    try {
      opened_.emplace(name, std::make_shared<const StoreFile>(path, manifests_));
    } catch (const DamagedFile& defect) {
      damaged_.push_back({path, defect.what()});
    } catch (const StoreChanged&) {
      vanished = path;
    }
  }
  if (!vanished.empty()) throw StoreChanged(vanished);
  open_result();
}

void Store::open_result() {
  if (result_ && result_->is_current()) return;
  result_.reset();
  result_id_ = identify(path_);
  if (result_id_.size == 0) return;  // Absent, or as mktemp leaves it.
  try {
    result_ = std::make_shared<const StoreFile>(path_, manifests_);
    result_id_ = result_->id();
  } catch (const DamagedFile& defect) {
    throw InputError(
        fmt::format("cannot use {}: {}.\n{}", path_, defect.what(), advice_on_damage(path_)));
  }
}

void Store::choose_manifest() {
  StoreFiles candidates;
  for (const auto& [name, part] : opened_) candidates.push_back(part);
  std::stable_sort(candidates.begin(), candidates.end(), [](const auto& a, const auto& b) {
    return a->manifest() != b->manifest() && is_older(*a->manifest(), *b->manifest());
  });

  const auto first_with_fits =
      std::find_if(candidates.begin(), candidates.end(),
                   [](const auto& part) { return !part->blocks().empty(); });
  manifest_ = result_ ? result_->manifest() : nullptr;
  if (!manifest_ && first_with_fits != candidates.end()) manifest_ = (*first_with_fits)->manifest();
  for (const auto& part : candidates) {
    const Manifest& next = *part->manifest();
    if (!manifest_ || (is_older(*manifest_, next) && next.covers(*manifest_))) {
      manifest_ = part->manifest();
    }
  }
  choose_parts(candidates);
}

void Store::choose_parts(const StoreFiles& candidates) {
  parts_.clear();
  foreign_.clear();
  Ingredients known = result_ ? result_->ingredients() : Ingredients();
  for (const auto& part : candidates) {
    if (part->manifest() != manifest_ && !manifest_->covers(*part->manifest())) {
      foreign_.push_back({part->path(), "it belongs to another study, seed or version of geesim"});
    } else if (const Ingredient* other = conflict_between(known, part->ingredients())) {
      foreign_.push_back(
          {part->path(), "its fits come from another version of " + describe(*other)});
    } else {
      if (!part->blocks().empty()) add_ingredients(known, part->ingredients());
      parts_.push_back(part);
    }
  }
}

void Store::erase() {
  std::vector<std::string> paths;
  for (const std::string& name : list_folder(parts_folder_)) {
    if (is_part_name(name) || name.ends_with(".tmp")) paths.push_back(path_in(parts_folder_, name));
  }
  paths.push_back(link_target(path_));
  for (const std::string& path : paths) {
    if (!remove_path(path) && errno != ENOENT) throw WriteError(path, errno);
  }
  remove_if_empty(parts_folder_);
}

const Manifest& Store::required_manifest() const {
  if (manifest_) return *manifest_;
  if (damaged_.empty()) throw InputError(fmt::format("there are no results at {}", path_));
  throw InputError(fmt::format("there are no sound results at {}: {}", path_, warnings().front()));
}

StoreFiles Store::files() const {
  StoreFiles all = parts_;
  if (result_) all.insert(all.begin(), result_);
  return all;
}

std::vector<std::string> Store::warnings() const {
  std::vector<std::string> sentences;
  for (const auto* list : {&damaged_, &foreign_}) {
    for (const UnusedPart& part : *list) {
      sentences.push_back(fmt::format("{} is not used: {}", part.path, part.reason));
    }
  }
  return sentences;
}

}  // namespace geesim
