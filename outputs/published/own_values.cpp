#include "outputs/published/own_values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "geesim/error.hpp"
#include "outputs/tables/labels.hpp"
#include "outputs/tables/metric_lists.hpp"
#include "outputs/tables/narrowing.hpp"
#include "panel/csv_file.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

struct PrintedNumber {
  double value = not_available;
  int decimals = 0;
};

/// "0.945", "94.5%", "0,945" or "−0.02", as papers and spreadsheets have them.
std::optional<PrintedNumber> printed_number(std::string text) {
  if (text.empty() || text == "-" || text == "–" || same_name(text, "NA")) return PrintedNumber{};
  if (text.starts_with("−")) text.replace(0, std::string_view("−").size(), "-");
  std::ranges::replace(text, ',', '.');
  const bool is_percent = text.ends_with('%');
  if (is_percent) text = trim(text.substr(0, text.size() - 1));
  const std::optional<double> number = parse_number(text);
  if (!number) return std::nullopt;
  const std::size_t end = std::min(text.find_first_of("eE"), text.size());
  const std::size_t point = text.find('.');
  const double exponent = end < text.size() ? parse_number(text.substr(end + 1)).value_or(0) : 0;
  const double decimals = (point < end ? static_cast<double>(end - point - 1) : 0) - exponent;
  return PrintedNumber{is_percent ? *number / 100 : *number,
                       static_cast<int>(std::clamp(decimals + (is_percent ? 2 : 0), 0.0, 17.0))};
}

class OwnValueReader {
 public:
  OwnValueReader(const PublishedValues& published, const Results& results)
      : results_(results),
        file_(published.text, published.file),
        replicates_(published.replicates) {
    for (std::size_t column = 0; column < file_.names().size(); ++column) take_heading(column);
    if (columns_.contains("metric") != columns_.contains("value") ||
        columns_.contains("value") == !metric_columns_.empty()) {
      throw InputError(file_.origin() +
                       ": must have either the columns 'metric' and 'value', or a column for each "
                       "metric, such as 'bias' and 'coverage'");
    }
    if (columns_.contains("mcse") && metric_columns_.size() > 1) {
      throw InputError(file_.origin() + ": the column 'mcse' goes with 'metric' and 'value'");
    }
  }

  std::vector<OwnValue> read() {
    for (row_ = 0; row_ < file_.rows(); ++row_) {
      file_.read_row(row_, record_);
      for (const auto& [column, metric] : metric_columns_) add_value(*metric, column);
      if (!metric_columns_.empty()) continue;
      const std::size_t column = columns_.at("metric");
      add_value(*with_place(column, [&] { return metric_named(text_in(column)); }),
                columns_.at("value"));
    }
    if (values_.empty()) throw InputError(file_.origin() + ": holds no value");
    return std::move(values_);
  }

 private:
  [[nodiscard]] MetricList known_metrics() const {
    return parse_metrics("all,relative_precision,seconds", {&results_, 1});
  }

  [[nodiscard]] const Metric* metric_named(const std::string& name) const {
    return parse_metrics(name, {&results_, 1}).front();
  }

  /// A factor goes before a metric of the same name.
  void take_heading(std::size_t column) {
    const std::string& name = file_.names()[column];
    std::vector<std::string> known = results_.factors;
    for (std::size_t f = 0; f < known.size(); ++f) {
      if (!same_name(name, known[f]) && !same_name(name, factor_words(results_, f))) continue;
      if (factor_columns_.try_emplace(f, column).second) return;
    }
    for (const std::string& own :
         split("estimator,method,correlation,tuning,metric,term,value,mcse,replicates,note", ',')) {
      if (same_name(name, own) && columns_.try_emplace(own, column).second) return;
      known.push_back(own);
    }
    for (const Metric* metric : known_metrics()) {
      if (same_name(name, metric->name)) return void(metric_columns_.emplace(column, metric));
    }
    if (name.empty()) return;
    const std::string list = join(known, ", ");
    for (const Metric* metric : known_metrics()) known.push_back(metric->name);
    throw InputError(fmt::format("{}: the column '{}' must be a metric or, once each, one of {}{}",
                                 file_.origin(), excerpt(name), list, suggestion(name, known)));
  }

  template <typename Read>
  auto with_place(std::size_t column, Read read_it) const -> decltype(read_it()) {
    try {
      return read_it();
    } catch (const InputError& error) {
      throw InputError(file_.place(row_, column) + ": " + error.what());
    }
  }

  [[nodiscard]] std::string text_in(std::size_t column) const {
    std::string text(record_.cells[column]);
    for (std::size_t at = 0; (at = text.find("\"\"", at)) != text.npos; ++at) text.erase(at, 1);
    return text;
  }

  [[nodiscard]] std::string text_under(const std::string& heading) const {
    const std::string text = columns_.contains(heading) ? text_in(columns_.at(heading)) : "";
    return text == "NA" ? "" : text;
  }

  [[nodiscard]] PrintedNumber number_in(std::size_t column) const {
    if (const auto number = printed_number(text_in(column))) return *number;
    throw InputError(fmt::format("{}: '{}' must be a number", file_.place(row_, column),
                                 excerpt(text_in(column))));
  }

  [[nodiscard]] double amount_under(const std::string& heading) const {
    if (!columns_.contains(heading)) return not_available;
    const double amount = number_in(columns_.at(heading)).value;
    if (amount < 0)
      throw InputError(file_.place(row_, columns_.at(heading)) + ": must not be negative");
    return amount;
  }

  /// A study that asks about one thing, or measures one, needs no column for it.
  [[nodiscard]] std::string term_for(const Metric& metric, std::size_t column) const {
    if (!metric.per_term()) return "";
    if (const std::string name = text_under("term"); !name.empty()) {
      return terms_named(name, file_.place(row_, columns_.at("term")), results_).front();
    }
    for (const auto& terms : {asked_terms(results_), measured_terms(results_)}) {
      if (terms.size() == 1) return terms.front();
    }
    throw InputError(fmt::format("{}: {} is a metric of a term; name that in the column 'term'",
                                 file_.place(row_, column), metric.name));
  }

  void add_value(const Metric& metric, std::size_t column) {
    const auto [value, decimals] = number_in(column);
    if (std::isnan(value)) return;
    if (metric.kind == Metric::Kind::share && !(0 <= value && value <= 1)) {
      throw InputError(fmt::format("{}: {} is a share from 0 to 1; write a percentage as {}%",
                                   file_.place(row_, column), metric.name, value));
    }
    const double replicates = amount_under("replicates");
    OwnValue own{.place = fmt::format("{}:{}", file_.origin(), file_.line(row_)),
                 .levels = std::vector<std::string>(results_.factors.size()),
                 .estimator = text_under("estimator"),
                 .method = text_under("method"),
                 .correlation = text_under("correlation"),
                 .tuning = text_under("tuning"),
                 .metric = &metric,
                 .term = term_for(metric, column),
                 .value = value,
                 .decimals = decimals,
                 .mcse = amount_under("mcse"),
                 .replicates = replicates >= 1
                                   ? static_cast<std::size_t>(std::min(replicates, 1e15))
                                   : replicates_};
    for (const auto& [factor, at] : factor_columns_) own.levels[factor] = text_in(at);
    values_.push_back(std::move(own));
  }

  const Results& results_;
  CsvFile file_;
  std::size_t replicates_;
  std::map<std::string, std::size_t> columns_;
  std::map<std::size_t, std::size_t> factor_columns_;
  std::map<std::size_t, const Metric*> metric_columns_;
  std::size_t row_ = 0;
  CsvRecord record_;
  std::vector<OwnValue> values_;
};

}  // namespace

std::vector<OwnValue> read_own_values(const PublishedValues& published, const Results& results) {
  return OwnValueReader(published, results).read();
}

}  // namespace geesim
