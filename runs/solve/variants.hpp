#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "scenarios/study/factors.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// The cells of a study with one key set to any number. They are read as the study's own cells are,
/// so each has the very data that a study with that number would draw.
class Variants {
 public:
  /// `key` is a key as `--set` takes it, the last word of one, or a term. `origin` is where the
  /// study was read. Throws an InputError if it is none of these.
  Variants(const Study& study, std::string origin, const std::string& key);

  /// The study's factors, without those that only set the key.
  [[nodiscard]] const std::vector<std::string>& factors() const { return factors_; }
  /// The study's cells that differ in those factors, which are called bases here.
  [[nodiscard]] std::size_t count() const { return bases_.size(); }
  [[nodiscard]] const Cell& base(std::size_t base) const { return study_.cells[bases_[base]]; }
  [[nodiscard]] std::vector<std::string> levels(std::size_t base) const;

  /// "design.subjects". Empty if the key is a coefficient.
  [[nodiscard]] const std::string& path() const { return path_; }
  /// The term whose coefficient the key is, if it is one.
  [[nodiscard]] const std::string& term() const { return term_; }
  /// The key's value in the study, if that states one.
  [[nodiscard]] std::optional<double> stated(std::size_t base) const {
    return stated_in(bases_[base]);
  }

  /// The cell at a value, and with no effect in the test or term `null_of` if one is named. Throws
  /// an InputError if there can be no such cell.
  const Cell& at(std::size_t base, double value, const std::string& null_of = "");
  bool allows(std::size_t base, double value);

 private:
  void find_key(const std::string& key);
  void find_bases();
  [[nodiscard]] yaml::Node document_of(std::size_t cell) const;
  [[nodiscard]] std::optional<double> stated_in(std::size_t cell) const;
  [[nodiscard]] Cell read(std::size_t cell, double value,
                          const std::vector<double>& coefficients = {}) const;

  const Study& study_;
  std::string origin_;
  yaml::Node root_;
  std::string appendix_;  ///< Of the study's text: the files that it reads.
  std::string key_;
  std::string path_;
  std::string term_;
  std::vector<std::size_t> kept_factors_;
  std::vector<std::string> factors_;
  std::vector<std::size_t> bases_;  ///< Positions among the study's cells.
  std::map<std::tuple<std::size_t, double, std::string>, Cell> cells_;
};

}  // namespace geesim
