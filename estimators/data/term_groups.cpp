#include "estimators/data/term_groups.hpp"

#include <algorithm>
#include <map>
#include <string_view>

namespace geesim {

Terms joined(const Terms& a, const Terms& b) {
  Terms both;
  both.reserve(a.size() + b.size());
  std::ranges::set_union(a, b, std::back_inserter(both));
  return both;
}

void TermGroups::find(const std::vector<Term>& terms) {
  const auto count = static_cast<int>(terms.size());
  leader.resize(terms.size());
  in_interaction.resize(terms.size());
  needs_.clear();
  std::vector<bool> plain(terms.size(), true);
  std::map<std::string_view, int> leaders;
  for (int j = 0; j < count; ++j) {
    leader[j] = terms[j].group.empty() ? j : leaders.try_emplace(terms[j].group, j).first->second;
    in_interaction[j] = terms[j].variables.size() > 1;
    if (leader[j] != j) plain[leader[j]] = false;
  }
  for (int j = 0; j < count; ++j) {
    for (int k = 0; k < count && leader[j] == j && in_interaction[j]; ++k) {
      const std::vector<std::string>& part = terms[k].variables;
      if (leader[k] != k || part.empty() || part.size() >= terms[j].variables.size()) continue;
      if (!std::ranges::includes(terms[j].variables, part)) continue;
      needs_.emplace_back(j, k);
      plain[j] = plain[k] = false;
    }
  }
  structured.clear();
  for (int j = 0; j < count; ++j) {
    if (!plain[leader[j]]) structured.push_back(j);
  }
}

void TermGroups::complete(Terms& terms) const {
  if (structured.empty()) return;
  std::vector<bool> wanted(leader.size());
  for (const int term : terms) wanted[leader[term]] = true;
  for (const auto& [interaction, part] : needs_) wanted[part] = wanted[part] || wanted[interaction];
  terms.clear();
  for (int j = 0; j < std::ssize(leader); ++j) {
    if (wanted[leader[j]]) terms.push_back(j);
  }
}

bool TermGroups::is_needed(int group, const Terms& terms) const {
  return std::ranges::any_of(needs_, [&](const std::pair<int, int>& need) {
    return need.second == group &&
           std::ranges::any_of(terms, [&](int term) { return leader[term] == need.first; });
  });
}

}  // namespace geesim
