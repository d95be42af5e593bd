#include "outputs/store/mismatch.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.hpp"

namespace geesim {
namespace {

using Texts = std::vector<std::string>;

/// The pieces of one canonical text that another lacks.
std::string only_in(const std::string& text, const std::string& other, char separator) {
  constexpr std::size_t longest = 200;
  const Texts others = split(other, separator);
  Texts pieces = split(text, separator);
  std::erase_if(pieces, [&](const std::string& piece) {
    return std::find(others.begin(), others.end(), piece) != others.end();
  });
  const std::string joined = join(pieces, "; ");
  if (joined.empty()) return "nothing more";
  return "'" + (joined.size() > longest ? joined.substr(0, longest) + "..." : joined) + "'";
}

class Comparison {
 public:
  Comparison(const Manifest& stored, const Manifest& offered, const std::string& stored_name,
             const std::string& offered_name)
      : stored_(stored),
        offered_(offered),
        stored_name_(stored_name),
        offered_name_(offered_name) {}

  Texts differences() {
    if (stored_.seed != offered_.seed) {
      contrast("the seed", std::to_string(stored_.seed), std::to_string(offered_.seed));
    }
    if (stored_.provenance.numerics_revision != offered_.provenance.numerics_revision) {
      contrast("the program's numbers", version_of(stored_), version_of(offered_));
    }
    for (const ManifestCell& cell : stored_.cells) {
      if (differences_.size() <= most_shown) compare(cell);
    }
    if (differences_.size() > most_shown) {
      differences_.resize(most_shown);
      differences_.emplace_back("and more");
    }
    return differences_;
  }

 private:
  static constexpr std::size_t most_shown = 8;

  static std::string version_of(const Manifest& manifest) {
    return fmt::format("numerics revision {} (geesim {}, commit {})",
                       manifest.provenance.numerics_revision, manifest.provenance.program_version,
                       manifest.provenance.program_commit);
  }

  void add(const std::string& difference) {
    if (std::find(differences_.begin(), differences_.end(), difference) == differences_.end()) {
      differences_.push_back(difference);
    }
  }

  void contrast(const std::string& what, const std::string& stored, const std::string& offered) {
    add(fmt::format("{}: {} in {}, {} in {}", what, stored, stored_name_, offered, offered_name_));
  }

  void contrast_texts(const std::string& what, const std::string& stored,
                      const std::string& offered, char separator) {
    contrast(what, only_in(stored, offered, separator), only_in(offered, stored, separator));
  }

  /// The cell with the same levels; failing that, with the same design.
  [[nodiscard]] const ManifestCell* counterpart(const CellOutline& cell) const {
    const ManifestCell* found = nullptr;
    for (const ManifestCell& other : offered_.cells) {
      if (other.outline.levels == cell.levels) return &other;
      if (other.outline.identity == cell.identity) found = &other;
    }
    return found;
  }

  void compare(const ManifestCell& cell) {
    for (const EstimatorOutline& estimator : cell.estimators) {
      if (offered_.series.contains(series_key(cell.outline, estimator))) continue;
      const ManifestCell* other = counterpart(cell.outline);
      if (other == nullptr) {
        return add(fmt::format("the cell '{}' is not in {}",
                               cell_name(stored_.factors, cell.outline), offered_name_));
      }
      if (other->outline.identity != cell.outline.identity) {
        return contrast_texts("the design", cell.outline.identity, other->outline.identity, '\n');
      }
      compare(estimator, other->estimators);
    }
  }

  void compare(const EstimatorOutline& estimator, const std::vector<EstimatorOutline>& others) {
    for (const EstimatorOutline& other : others) {
      if (other.label != estimator.label) continue;
      return contrast_texts("the estimator '" + estimator.label + "'", estimator.identity,
                            other.identity, ' ');
    }
    add(fmt::format("the estimator '{}' (tuning {}) is not in {}", estimator.label,
                    estimator.tuning, offered_name_));
  }

  const Manifest& stored_;
  const Manifest& offered_;
  const std::string& stored_name_;
  const std::string& offered_name_;
  Texts differences_;
};

}  // namespace

std::string describe_mismatch(const Manifest& stored, const Manifest& offered,
                              const std::string& stored_name, const std::string& offered_name) {
  return "  - " +
         join(Comparison(stored, offered, stored_name, offered_name).differences(), "\n  - ");
}

}  // namespace geesim
