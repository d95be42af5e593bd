#include "runs/solve/ledger.hpp"

#include <algorithm>
#include <cmath>

#include "metrics/estimand.hpp"
#include "runs/solve/solution.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr std::string_view null_prefix = "null of ";

}  // namespace

Ledger::Ledger(const Study& study, Variants& variants, std::string key)
    : study_(study), variants_(variants), factors_(variants.factors()) {
  factors_.insert(factors_.end(), {std::move(key), "hypothesis"});
}

void Ledger::want(const Probe& probe, std::size_t estimator, std::size_t replicates) {
  Wanted& wanted = wanted_[probe];
  wanted.estimators.insert(estimator);
  wanted.replicates = std::max(wanted.replicates, replicates);
}

std::optional<Probe> Ledger::probe_of(const CellOutline& stored) const {
  std::vector<std::string> levels = stored.levels;
  if (levels.size() != factors_.size()) return std::nullopt;
  Probe probe{.value = parse_number(levels[levels.size() - 2]).value_or(not_available)};
  if (levels.back().starts_with(null_prefix))
    probe.null_of = levels.back().substr(null_prefix.size());
  levels.resize(levels.size() - 2);
  while (probe.base < variants_.count() && variants_.levels(probe.base) != levels) ++probe.base;
  if (probe.base == variants_.count() || std::isnan(probe.value)) return std::nullopt;
  try {
    variants_.at(probe.base, probe.value, probe.null_of);
  } catch (const InputError&) {
    return std::nullopt;
  }
  return probe;
}

void Ledger::adopt(const Manifest& stored, bool only_unchanged) {
  for (const ManifestCell& entry : stored.cells) {
    const std::optional<Probe> probe = probe_of(entry.outline);
    if (!probe) continue;
    const Cell& cell = variants_.at(probe->base, probe->value, probe->null_of);
    tests_.insert(entry.outline.reported.begin(), entry.outline.reported.end());
    for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
      const EstimatorOutline& own = cell.estimators[e].outline;
      const bool is_unchanged =
          cell.outline.identity == entry.outline.identity &&
          std::ranges::count(entry.estimators, own.identity, &EstimatorOutline::identity) > 0;
      const bool is_named =
          std::ranges::count(entry.estimators, own.label, &EstimatorOutline::label) > 0;
      if (is_unchanged || (is_named && !only_unchanged)) want(*probe, e, entry.outline.replicates);
    }
  }
}

std::optional<Tally> Ledger::tally(const Probe& probe, std::size_t estimator,
                                   const std::string& test, std::size_t replicates) {
  const Cell& cell = variants_.at(probe.base, probe.value, probe.null_of);
  want(probe, estimator, replicates);
  tests_.insert(test);
  const SeriesKey series = series_key(cell.outline, cell.estimators[estimator].outline);
  const std::tuple key(series, test, replicates);
  if (const auto known = tallies_.find(key); known != tallies_.end()) return known->second;
  if (!records_ || records_->stored(series).unbroken() < replicates) return std::nullopt;
  const Estimand estimand = find_estimand(cell.outline, test).value();
  Tally counts{.x = probe.value, .replicates = replicates};
  const auto count = [&](const Record& record) {
    const bool converged = record.fit.status == FitStatus::converged;
    const double rejects = converged ? estimand.in(record).rejects() : not_available;
    if (rejects == 1) ++counts.rejections;
    if (std::isnan(rejects)) ++counts.untested;
  };
  records_->visit(series, count, replicates);
  return tallies_[key] = counts;
}

Study Ledger::study() const {
  Study study{.name = study_.name,
              .title = study_.title,
              .text = study_.text,
              .seed = study_.seed,
              .replicates = 1,
              .factors = factors_};
  for (const auto& [probe, wanted] : wanted_) {
    const Cell& whole = variants_.at(probe.base, probe.value, probe.null_of);
    Cell& cell = study.cells.emplace_back(whole);
    cell.estimators.clear();
    for (const std::size_t e : wanted.estimators) cell.estimators.push_back(whole.estimators[e]);
    CellOutline& outline = cell.outline;
    outline.levels = variants_.levels(probe.base);
    outline.levels.push_back(canonical_number(probe.value));
    outline.levels.push_back(probe.null_of.empty() ? "alternative"
                                                   : std::string(null_prefix) + probe.null_of);
    outline.number = study.cells.size();
    outline.replicates = wanted.replicates;
    outline.reported = outline.terms;
    std::erase_if(outline.reported,
                  [this](const std::string& term) { return !tests_.contains(term); });
  }
  return study;
}

Study study_of_search(const Manifest& stored, const std::string& origin) {
  const Study study = parse_study(stored.study_text, origin);
  const std::string key = solution_in(stored.solution).key;
  Variants variants(study, origin, key);
  Ledger ledger(study, variants, key);
  ledger.adopt(stored, false);
  Study searched = ledger.study();
  if (searched.cells.size() != stored.cells.size()) {
    throw InputError(origin + ": its study no longer gives the cells that were searched");
  }
  return searched;
}

}  // namespace geesim
