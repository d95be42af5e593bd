#include "runs/stale_fits.hpp"

#include <fmt/format.h>

#include <map>

#include "scenarios/design/design.hpp"
#include "scenarios/study/external_entry.hpp"

namespace geesim {
namespace {

/// What has an ingredient, in words, and where its command starts.
struct FileUser {
  std::string words;
  std::string folder;
};

std::map<std::uint64_t, FileUser> file_users(const Study& study) {
  std::map<std::uint64_t, FileUser> users;
  for (const Cell& cell : study.cells) {
    if (const std::optional<Generator>& generator = cell.design->generator) {
      users[owner_named(cell.outline.identity)] = {"the generator", generator->command.folder};
    }
    for (const StudyEstimator& estimator : cell.estimators) {
      if (!estimator.external) continue;
      users[owner_named(estimator.outline.identity)] = {
          "the estimator '" + estimator.outline.method + "'", estimator.external->folder};
    }
  }
  return users;
}

}  // namespace

FitSet retriable_fits(const RecordIndex& records, std::span<const Job> jobs) {
  FitSet fits;
  for (const Job& job : jobs) {
    for (const Series& series : job.series) {
      ReplicateSet failed;
      records.visit(series.key, [&](const Record& record) {
        if (may_be_retried(record.fit)) failed.append({record.replicate, record.replicate + 1});
      });
      failed = failed.within(job.replicates);
      if (!failed.empty()) fits[series.key] = fits[series.key].with(failed);
    }
  }
  return fits;
}

std::vector<EditedFile> edited_files(const Study& study, const Ingredients& stored) {
  const std::map<std::uint64_t, FileUser> users = file_users(study);
  std::vector<EditedFile> edited;
  for (const auto& [ingredient, content] : stored) {
    const auto user = users.find(ingredient.owner);
    if (user == users.end()) continue;
    const std::string path = path_in(user->second.folder, ingredient.name);
    const bool is_gone = identify(path) == FileId();
    if (!is_gone && file_digest(path) == content) continue;
    edited.push_back(
        {ingredient, fmt::format("{}: {}, which it loads, {}", user->second.words,
                                 describe(ingredient), is_gone ? "is gone" : "has changed")});
  }
  return edited;
}

}  // namespace geesim
