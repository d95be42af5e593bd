#include "panel/model/frame.hpp"

#include <algorithm>

#include "panel/model/label_order.hpp"

namespace geesim {

void set_frame(ModelColumns& model, Dataset& data) {
  if (!model.frame) return;
  Panel& panel = data.panel;
  const auto add = [&](Variate variate) {
    const auto has_name = [&](const Variate& other) { return other.name == variate.name; };
    if (variate.name.empty() || std::any_of(panel.frame.begin(), panel.frame.end(), has_name))
      return;
    panel.frame.push_back(std::move(variate));
  };
  for (auto& [position, column] : *model.frame) {
    drop_unused_labels(column);
    add({column.name, std::move(column.values), std::move(column.labels)});
  }
  for (const std::string& name : {data.response_name, std::string("y")})
    add({name, panel.response});
  for (const std::string& name : {data.time_name, std::string("time")}) add({name, panel.time});
}

}  // namespace geesim
