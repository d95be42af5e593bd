#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <tuple>

#include "outputs/store/store.hpp"
#include "runs/solve/power_curve.hpp"
#include "runs/solve/variants.hpp"

namespace geesim {

/// One of the cells that searches run.
struct Probe {
  std::size_t base = 0;
  std::string
      null_of;  ///< The test whose null hypothesis holds here. Empty for the study's effect.
  double value = 0;

  bool operator<(const Probe& other) const {
    return std::tie(base, null_of, value) < std::tie(other.base, other.null_of, other.value);
  }
};

/// The fits that searches have asked for, and the study of them that a result file holds. That
/// study only grows, so every search of a file serves all later ones.
class Ledger {
 public:
  /// `key` heads the factor of the values.
  Ledger(const Study& study, Variants& variants, std::string key);

  /// Takes over the cells of a stored search. Those that the study no longer draws or fits in the
  /// same way are left out if `only_unchanged`; otherwise a run will refuse them.
  void adopt(const Manifest& stored, bool only_unchanged);

  /// From now on, tallies come from these records.
  void read_from(std::shared_ptr<const RecordIndex> records) { records_ = std::move(records); }

  /// Nothing if some of those fits are not stored; they are then part of `study`.
  std::optional<Tally> tally(const Probe& probe, std::size_t estimator, const std::string& test,
                             std::size_t replicates);

  [[nodiscard]] bool is_empty() const { return wanted_.empty(); }
  /// With a cell for each probe, and the key and the hypothesis as its last factors.
  [[nodiscard]] Study study() const;

 private:
  struct Wanted {
    std::set<std::size_t> estimators;
    std::size_t replicates = 0;
  };

  void want(const Probe& probe, std::size_t estimator, std::size_t replicates);
  [[nodiscard]] std::optional<Probe> probe_of(const CellOutline& stored) const;

  const Study& study_;
  Variants& variants_;
  std::vector<std::string> factors_;
  std::map<Probe, Wanted> wanted_;
  std::set<std::string> tests_;
  std::shared_ptr<const RecordIndex> records_;
  std::map<std::tuple<SeriesKey, std::string, std::size_t>, Tally> tallies_;
};

/// The study whose cells a result file of `geesim solve` holds, in their order.
Study study_of_search(const Manifest& stored, const std::string& origin);

}  // namespace geesim
