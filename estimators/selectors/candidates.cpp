#include "estimators/selectors/candidates.hpp"

#include <algorithm>

namespace geesim {
namespace {

constexpr std::size_t least_candidates = 8;

/// The terms whose value is above the floor, the largest first, and at most so many.
Terms largest(const Vector& values, double floor, std::size_t most) {
  Terms terms;
  for (int term = 0; term < values.size(); ++term) {
    if (!(values[term] > floor) || most == 0) continue;
    terms.insert(
        std::ranges::find_if(terms, [&](int other) { return values[other] < values[term]; }), term);
    if (terms.size() > most) terms.pop_back();
    if (terms.size() == most) floor = values[terms.back()];
  }

  return terms;
}

/// All the structured terms if a model has room for them, and else none.
Terms structured_terms(const Data& data) {
  const Terms& terms = data.groups.structured;
  const bool fit = 5 * terms.size() <= data.rows() &&
                   2 * data.between_terms(terms) <= static_cast<double>(data.subjects());
  return fit ? terms : Terms();
}

/// Adds the wanted terms in turn, each with its group, as far as there is room. Among terms that
/// can nearly fit every subject, some always look good; so beyond the first, those that are fixed
/// for a subject take at most a quarter of the subjects that are left.
void add_while_there_is_room(const Data& data, const Terms& wanted, Terms& terms) {
  const double before = data.between_terms(terms);
  const double left = static_cast<double>(data.subjects()) - before;
  const double room = std::min(std::max(left / 4, 1.0), left - 2) + 0.5;
  const std::size_t size_before = terms.size();
  Terms more;
  for (const int term : wanted) {
    if (std::ranges::binary_search(terms, term)) continue;
    more = terms;
    more.insert(std::ranges::lower_bound(more, term), term);
    data.groups.complete(more);
    const double taken = data.between_terms(more) - before;
    const bool first = terms.size() == size_before && taken <= left - 2;
    if (2 * more.size() <= data.rows() &&
        (taken <= room || first || data.between_share(term) < 0.1))
      terms.swap(more);
  }
}

Terms joined(const Terms& a, const Terms& b) {
  Terms both;
  std::ranges::set_union(a, b, std::back_inserter(both));
  return both;
}

}  // namespace

Terms first_terms(const Fitting& fitting, double threshold, bool with_structured) {
  const Data& data = fitting.data;
  Terms terms;
  for (int term = 0; term < fitting.start->beta.size(); ++term) {
    if (fitting.exempt[term]) terms.push_back(term);
  }
  data.groups.complete(terms);
  const Terms structured = structured_terms(data);
  if (with_structured) terms = joined(terms, structured);
  Vector strength = fitting.start->strength;
  for (const int term : structured) strength[term] = 0;
  add_while_there_is_room(data, largest(strength, threshold, data.rows() / 2), terms);
  return terms;
}

/// The score statistic (Σ U_i)² / Σ U_i² allows for any correlation, but cannot pass the number of
/// subjects that hold a term's information. So the largest (Σ U_i)² / Σ x² are tried as well.
Terms promising_terms(const Solution& model) {
  const Data& data = model.at->data();
  Vector total;
  Vector squares;
  data.sketch().moments(data.order, model.at->row_scores, total, squares);
  total = total.cwiseAbs2();
  const Terms known = joined(model.terms, structured_terms(data));
  for (const int term : known) total[term] = 0;

  const double floor = data.x.count() > known.size() + least_candidates ? 0.9 : 0;
  Terms wanted =
      largest(total.cwiseQuotient(squares), floor, std::max(least_candidates, model.terms.size()));
  const Terms more = largest(total.cwiseQuotient(data.sketch().column_squares), 0, 2);
  wanted.insert(wanted.begin() + std::min<Index>(1, std::ssize(wanted)), more.begin(), more.end());
  Terms terms = known;
  add_while_there_is_room(data, wanted, terms);
  std::erase_if(terms, [&](int term) { return std::ranges::binary_search(model.terms, term); });
  return terms;
}

}  // namespace geesim
