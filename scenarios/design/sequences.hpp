#pragma once

#include <span>
#include <string>
#include <vector>

#include "panel/terms/model_matrix.hpp"
#include "scenarios/design/visits.hpp"

namespace geesim {

/// A treatment that follows one of a few sequences over the periods, or over the visits. The
/// sequences are dealt out evenly among the subjects, in random order.
class Sequences {
 public:
  static yaml::Key key();

  Sequences() = default;
  /// Reads an entry of `columns`. Its values are among `levels`, if it has any. Throws an
  /// InputError.
  Sequences(const yaml::Setting& column, const std::vector<std::string>& levels,
            const Visits& visits);

  [[nodiscard]] std::size_t size() const { return rows_.size(); }
  [[nodiscard]] const std::string& identity() const { return identity_; }
  [[nodiscard]] const std::string& words() const { return words_; }

  /// Throws an InputError if the sequences cannot tell the model's terms in this covariate from
  /// those in the time, which is its last covariate.
  void refuse_confounding(const ModelMatrix& model, std::size_t covariate) const;

  void draw(const Panel& panel, Random& random, std::span<double> column) const;

 private:
  std::vector<std::vector<double>> rows_;
  Periods periods_;
  std::vector<double> times_;  ///< Empty if they are random.
  std::string identity_;
  std::string words_;
  yaml::Place place_;
  std::string path_;
};

}  // namespace geesim
