#include "scenarios/design/dependence.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "scenarios/limits.hpp"
#include "scenarios/long_loops.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

Shape words_or_forms(std::vector<std::string> words, bool within) {
  const Shape coefficient = number_shape({-1, 1, true, true});
  Shape choice = choice_shape(std::move(words));
  choice.aliases = {{"independent", "independence"}};
  std::vector<Key> forms{
      alternative_key("exchangeable", coefficient, "The correlation of every pair"),
      alternative_key("ar1", coefficient, "The correlation r at lag 1; at lag k it is r^k"),
      alternative_key("m_dependent", one_or_list(coefficient),
                      "The correlations at lags 1 to m; beyond them it is 0"),
      alternative_key("matrix", list_shape(list_shape(number_shape({-1, 1}))),
                      "The correlation matrix, as a list of rows"),
  };
  if (within) {
    forms.push_back(alternative_key("nested", NestedCorrelation::shape(),
                                    "The correlations of a cluster's members, by their periods"));
  }
  return either_shape({choice, map_shape(std::move(forms))});
}

/// x_k = ρ x_(k−1) + √(1 − ρ²) z_k.
void correlate_ar1(double rho, std::span<double> z, std::size_t width) {
  const double innovation = std::sqrt(1 - rho * rho);
  for (std::size_t i = width; i < z.size(); ++i) z[i] = rho * z[i - width] + innovation * z[i];
}

/// x = L z, from the last position back so that it can be done in place.
void correlate_banded(std::span<const double> factor, std::size_t band, std::span<double> z,
                      std::size_t width) {
  for (std::size_t k = z.size() / width; k-- > 0;) {
    if (width > 1) check_interruption();
    const std::span<double> x = z.subspan(k * width, width);
    for (double& value : x) value *= factor[k * band];
    for (std::size_t lag = 1; lag < std::min(band, k + 1); ++lag) {
      const double weight = factor[k * band + lag];
      for (std::size_t i = 0; i < width; ++i) x[i] += weight * z[(k - lag) * width + i];
    }
  }
}

}  // namespace

// With the symmetric root of R: x = √(1 − ρ) z + (√(1 + (m − 1) ρ) − √(1 − ρ)) · mean(z).
void correlate_exchangeable(double rho, std::span<double> z, std::size_t width) {
  const double order = static_cast<double>(z.size()) / static_cast<double>(width);
  const double own = std::sqrt(1 - rho);
  const double shared = (std::sqrt(std::max(0.0, 1 + (order - 1) * rho)) - own) / order;
  for (std::size_t first = 0; first < width; ++first) {
    check_interruption_at(first);
    double sum = 0;
    for (std::size_t i = first; i < z.size(); i += width) sum += z[i];
    for (std::size_t i = first; i < z.size(); i += width) z[i] = own * z[i] + shared * sum;
  }
}

Shape Dependence::shape() { return named("correlation", words_or_forms({"independence"}, false)); }

Shape Dependence::shape_within() {
  return named("correlation_within", words_or_forms({"independence"}, true));
}

Shape Dependence::shape_over_time() {
  return named("over_time", words_or_forms({"independence", "constant"}, true));
}

Dependence::Dependence(const Setting& setting, std::size_t order, const std::string& noun) {
  if (setting.text == "constant") {
    kind_ = Kind::constant;
    identity_ = words_ = "constant";
  } else if (setting.is_map()) {
    const Setting& form = setting.first_given();
    if (form.key == "matrix") {
      read_matrix(form, order, noun);
    } else if (form.key == "m_dependent") {
      read_lags(form, order, noun);
    } else if (form.number != 0) {
      read_coefficient(form, order, noun);
    }
  }
}

Dependence::Dependence(const Setting& setting, const Visits& visits, bool may_repeat) {
  const Setting& form = setting.is_map() ? setting.first_given() : setting;
  if (setting.is_map() && form.key == "nested") {
    kind_ = Kind::nested;
    nested_ = NestedCorrelation::read(form, visits, may_repeat);
    identity_ = nested_.identity();
    words_ = nested_.words();
    return;
  }
  if (setting.is_map() && form.key != "exchangeable") {
    if (visits.periods().count > 0) {
      form.refuse(
          "cannot go with 'periods', whose members have no order; use nested or exchangeable");
    }
    if (visits.most() > limits::visits) {
      form.refuse(fmt::format(
          "allows at most {} visits, and a subject may have {}; only exchangeable and nested "
          "correlations allow more",
          limits::visits, visits.most()));
    }
  }
  *this = Dependence(setting, visits.most(), "visit");
}

void Dependence::read_coefficient(const Setting& form, std::size_t order, const std::string& noun) {
  kind_ = form.key == "ar1" ? Kind::ar1 : Kind::exchangeable;
  rho_ = form.number;
  nested_ = {1, rho_, rho_, rho_};
  identity_ = form.key + "=" + form.text;
  words_ = (kind_ == Kind::ar1 ? "AR(1) at " : "exchangeable at ") + form.text;
  const double others = static_cast<double>(order) - 1;
  if (kind_ == Kind::exchangeable && 1 + others * rho_ <= 0) {
    form.refuse(fmt::format("{} is not positive definite for {}; it must be above {:.4g}",
                            form.text, counted(order, noun), -1 / others));
  }
}

void Dependence::read_lags(const Setting& form, std::size_t order, const std::string& noun) {
  const std::vector<double> lags = form.numbers();
  if (lags.empty()) form.refuse("must list the correlation at one lag at least");
  allocate(form, order, std::min(order, lags.size() + 1));
  for (std::size_t row = 0; row < order; ++row) {
    for (std::size_t lag = 0; lag < std::min(band_, row + 1); ++lag) {
      entry(row, row - lag) = lag == 0 ? 1 : lags[lag - 1];
    }
  }
  factorise(form, noun);
  identity_ = "m_dependent=" + join(form.texts(), ",");
  words_ = fmt::format("{}-dependent at {}", lags.size(), join(form.texts(), ", "));
}

void Dependence::read_matrix(const Setting& form, std::size_t order, const std::string& noun) {
  const std::span<const Setting> rows = form.items();
  if (rows.size() != order) {
    form.refuse(fmt::format("has {}, but needs one for each of {}", counted(rows.size(), "row"),
                            counted(order, noun)));
  }
  allocate(form, order, order);
  std::vector<std::string> below_diagonal;
  for (std::size_t i = 0; i < order; ++i) {
    const std::span<const Setting> row = rows[i].items();
    if (row.size() != order) {
      rows[i].refuse(fmt::format("has {}, but needs {}", counted(row.size(), "value"), order));
    }
    if (row[i].number != 1) row[i].refuse("is on the diagonal and must be 1, not " + row[i].text);
    entry(i, i) = 1;
    for (std::size_t j = 0; j < i; ++j) {
      const Setting& mirrored = rows[j].items()[i];
      if (row[j].number != mirrored.number) {
        row[j].refuse(
            fmt::format("is {}, but row {}, column {} is {}; the matrix must be symmetric",
                        row[j].text, j + 1, i + 1, mirrored.text));
      }
      entry(i, j) = row[j].number;
      below_diagonal.push_back(row[j].text);
    }
  }
  factorise(form, noun);
  identity_ = "matrix=" + join(below_diagonal, ",");
  words_ = "correlated by a given matrix";
}

void Dependence::allocate(const Setting& form, std::size_t order, std::size_t band) {
  if (order * band > limits::correlations) {
    form.refuse(fmt::format("its matrix passes the limit of {} entries that are not 0",
                            limits::correlations));
  }
  kind_ = Kind::banded;
  band_ = band;
  factor_.resize(order * band);
}

// Cholesky's method within the band. The factor of the first k positions is the first k rows, so
// one factor serves subjects with any number of visits.
void Dependence::factorise(const Setting& form, const std::string& noun) {
  constexpr double least_pivot = 1e-12;
  for (std::size_t i = 0; i * band_ < factor_.size(); ++i) {
    const std::size_t first = i + 1 - std::min(band_, i + 1);
    for (std::size_t j = first; j <= i; ++j) {
      double rest = entry(i, j);
      for (std::size_t k = first; k < j; ++k) rest -= entry(i, k) * entry(j, k);
      if (j == i && rest < least_pivot) {
        form.refuse(fmt::format("is not positive definite: no {} can have these correlations",
                                counted(i + 1, noun)));
      }
      entry(i, j) = j == i ? std::sqrt(rest) : rest / entry(j, j);
    }
  }
}

double Dependence::between(std::size_t later, std::size_t earlier) const {
  const std::size_t lag = later - earlier;
  if (kind_ == Kind::constant) return 1;
  if (kind_ == Kind::ar1) return std::pow(rho_, static_cast<double>(lag));
  if (kind_ != Kind::banded) return rho_;
  double sum = 0;
  for (std::size_t k = 0; k + lag < band_ && k <= earlier; ++k) {
    sum += factor_[later * band_ + lag + k] * factor_[earlier * band_ + k];
  }
  return sum;
}

void Dependence::correlate(std::span<double> z, std::size_t width) const {
  switch (kind_) {
    case Kind::independence:
      return;
    case Kind::constant:
      return correlate_ar1(1, z, width);
    case Kind::exchangeable:
      return correlate_exchangeable(rho_, z, width);
    case Kind::ar1:
      return correlate_ar1(rho_, z, width);
    case Kind::banded:
      return correlate_banded(factor_, band_, z, width);
    case Kind::nested:
      return nested_.correlate(z);
  }
}

void Dependence::correlate_within(std::span<const std::size_t> first_row,
                                  std::span<double> z) const {
  if (kind_ == Kind::independence) return;
  for (std::size_t i = 0; i + 1 < first_row.size(); ++i) {
    check_interruption_at(i);
    correlate(z.subspan(first_row[i], first_row[i + 1] - first_row[i]), 1);
  }
}

}  // namespace geesim
