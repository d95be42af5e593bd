#pragma once

#include <cstddef>
#include <limits>
#include <string>
#include <vector>

#include "scenarios/design/periods.hpp"
#include "scenarios/study/study.hpp"
#include "scenarios/yaml/node.hpp"
#include "support/expression.hpp"

namespace geesim {

struct Covariates;

/// What a design's row expressions may name.
struct RowNames {
  const Covariates& covariates;
  Periods periods;
  Variables sizes;  ///< n and p.
};

/// Stands for the row before a subject's first.
inline constexpr std::size_t no_row = std::numeric_limits<std::size_t>::max();

/// An expression in a row's covariates, its `time` and its response `y`, and in the same of an
/// earlier row, as `previous(y)`.
class DesignExpression {
 public:
  struct Input {
    enum class Source { covariate, time, response };
    Source source = Source::covariate;
    std::size_t column = 0;
    bool previous = false;

    bool operator==(const Input&) const = default;
  };

  /// `path` names it in errors. Throws an InputError.
  DesignExpression(const std::string& text, yaml::Place place, std::string path,
                   const RowNames& names);

  /// With no previous row, every previous() is 0. The value need not be finite.
  [[nodiscard]] double operator()(const Sample& sample, std::size_t row,
                                  std::size_t previous = no_row) const;

  [[nodiscard]] const std::vector<Input>& inputs() const { return inputs_; }
  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const std::string& identity() const { return identity_; }

  [[noreturn]] void refuse(std::string_view rule) const { place_.refuse(path_, rule); }

 private:
  Expression parse(const RowNames& names);

  std::string text_;
  yaml::Place place_;
  std::string path_;
  std::vector<Input> inputs_;
  std::string identity_;
  Expression expression_;  ///< Of the inputs. Reading it sets the two members above.
};

}  // namespace geesim
