#include "panel/model/label_order.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "geesim/error.hpp"
#include "panel/visit_labels.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// Replaces each row's position among the labels by that label's value.
void recode_rows(Column& column, std::span<const double> value_of_label) {
  for (double& value : column.values) {
    if (!std::isnan(value)) value = value_of_label[static_cast<std::size_t>(value)];
  }
}

/// Keeps the labels at these positions, in this order.
void rearrange_labels(Column& column, const std::vector<std::size_t>& order) {
  std::vector<std::string> labels;
  std::vector<double> position(column.labels.size());
  for (const std::size_t label : order) {
    position[label] = static_cast<double>(labels.size());
    labels.push_back(std::move(column.labels[label]));
  }
  column.labels = std::move(labels);
  recode_rows(column, position);
}

/// Each label's place in the list, from 1.
std::vector<double> places_in(const std::vector<std::string>& list, const CsvFile& file,
                              const NamedColumn& column) {
  const std::string option = file.options().option_prefix + "levels";
  std::vector<double> places;
  for (const std::string& label : column.labels) {
    auto found = std::find(list.begin(), list.end(), label);
    if (found == list.end()) {
      found = std::find_if(list.begin(), list.end(), [&](const std::string& listed) {
        return lower_case(listed) == lower_case(label);
      });
    }
    if (found == list.end()) {
      throw InputError(fmt::format("{}: column '{}' has '{}', which is not among {}", option,
                                   excerpt(column.name), excerpt(label), first_few(list, 12)));
    }
    if (std::count(list.begin(), list.end(), *found) > 1) {
      throw InputError(fmt::format("{}: '{}' is listed twice", option, excerpt(label)));
    }
    places.push_back(static_cast<double>(found - list.begin() + 1));
  }
  return places;
}

[[noreturn]] void refuse_order(const CsvFile& file, const NamedColumn& time) {
  const std::string& prefix = file.options().option_prefix;
  const std::size_t shown = std::min<std::size_t>(time.labels.size(), 12);
  const std::string list = excerpt(time.name) + "=" +
                           join(std::span(time.labels).first(shown), ",") +
                           (shown < time.labels.size() ? ",..." : "");
  throw InputError(fmt::format(
      "{}: column '{}' is not a time: its labels do not say in which order the visits came. Write "
      "numbers or dates, or list the labels from first to last in {}levels, as in {}levels{} "
      "\"{}\"",
      file.origin(), excerpt(time.name), prefix, prefix, prefix == "--" ? "" : ":", list));
}

}  // namespace

void order_labels(const CsvFile& file, const ModelPlan& plan, std::size_t position,
                  NamedColumn& column) {
  if (column.labels.empty()) return;
  std::vector<double> keys;
  if (const auto listed = plan.levels.find(position); listed != plan.levels.end()) {
    keys = places_in(listed->second, file, column);
  } else if (position == plan.time) {
    keys = visit_times(column.labels).value_or(VisitTimes()).times;
  }
  if (std::is_sorted(keys.begin(), keys.end())) return;
  std::vector<std::size_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return keys[a] < keys[b]; });
  rearrange_labels(column, order);
}

void labels_to_times(CsvFile& file, const ModelPlan& plan, NamedColumn& time) {
  if (time.labels.empty() || !plan.time) return;
  std::optional<VisitTimes> said = visit_times(time.labels);
  if (const auto listed = plan.levels.find(*plan.time); listed != plan.levels.end()) {
    const auto does_not_rise = [](double a, double b) { return a >= b; };
    if (!said || std::adjacent_find(said->times.begin(), said->times.end(), does_not_rise) !=
                     said->times.end()) {
      said = VisitTimes{places_in(listed->second, file, time)};
    }
  }
  if (!said) refuse_order(file, time);
  if (!said->is_plain) {
    std::vector<std::string> readings;
    for (std::size_t k = 0; k < time.labels.size(); ++k) {
      readings.push_back(fmt::format("{} = {:.4g}", excerpt(time.labels[k]), said->times[k]));
    }
    file.notes.push_back(fmt::format("column '{}' holds visits, read as the times {}{}{}",
                                     time.name, first_few(readings, 12),
                                     said->unit.empty() ? "" : ", in ", said->unit));
  }
  recode_rows(time, said->times);
  time.labels.clear();
}

void drop_unused_labels(Column& column) {
  if (column.labels.empty()) return;
  std::vector<bool> is_used(column.labels.size());
  for (const double value : column.values) is_used[static_cast<std::size_t>(value)] = true;
  std::vector<std::size_t> used;
  for (std::size_t label = 0; label < is_used.size(); ++label) {
    if (is_used[label]) used.push_back(label);
  }
  rearrange_labels(column, used);
}

}  // namespace geesim
