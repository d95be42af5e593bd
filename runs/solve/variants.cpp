#include "runs/solve/variants.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/plan/feasibility.hpp"
#include "metrics/estimand.hpp"
#include "outputs/tables/labels.hpp"
#include "scenarios/design/design.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using yaml::Node;

Node text_node(std::string text) {
  return yaml::scalar(std::move(text), yaml::Place::outside_file("--for"));
}

Node map_node(const std::string& key, Node value) {
  Node map{.kind = Node::Kind::map};
  map.put(key, std::move(value));
  return map;
}

/// Adds the paths below a node that end in a word.
void add_paths_to(const std::string& word, const Node& node, const std::string& path,
                  std::vector<std::string>& paths) {
  for (std::size_t i = 0; i < node.children.size(); ++i) {
    const Node& child = node.children[i];
    const std::string own = path + "." + (node.is_list() ? std::to_string(i + 1) : child.key);
    if (child.is_scalar() && same_name(child.key, word)) position_in(paths, own);
    add_paths_to(word, child, own, paths);
  }
}

const Node* node_at(const Node& root, const std::string& path) {
  const Node* node = &root;
  for (const std::string& word : split(path, '.')) {
    const std::size_t item = parse_count(word).value_or(0);
    if (node->is_list()) {
      node = 0 < item && item <= node->children.size() ? &node->children[item - 1] : nullptr;
    } else if (item != 1) {  // A lone entry is the first of its list.
      node = node->find(word);
    }
    if (node == nullptr || node->is_none()) return nullptr;
  }
  return node;
}

/// The term that "arm=drug", "coefficients.terms.arm=drug" or "coefficients.2" names, if any.
std::string term_of_key(std::string key, const CellOutline& cell) {
  if (key.starts_with("design.")) key.erase(0, key.find('.') + 1);
  const bool is_slope = key.starts_with("coefficients.");
  if (is_slope) key.erase(0, key.find('.') + 1);
  if (is_slope && key.starts_with("terms.")) key.erase(0, key.find('.') + 1);
  if (const std::size_t item = parse_count(key).value_or(0); is_slope && item > 0) {
    const std::size_t term = item - (cell.terms[0] == "intercept" ? 0 : 1);
    return term < cell.terms.size() ? cell.terms[term] : "";
  }
  return std::ranges::count(cell.terms, key) > 0 ? key : "";
}

/// The terms of the test have no effect, except as far as a contrast's constant or intercept needs.
std::vector<double> null_coefficients(const CellOutline& cell, const Estimand& estimand) {
  std::vector<double> coefficients = cell.coefficients;
  if (!estimand.is_test()) {
    coefficients[estimand.term] = 0;
    return coefficients;
  }
  const std::vector<StudyTest::Weight>& weights = estimand.test->weights;
  double rest = estimand.test->constant;
  for (const auto& [term, weight] : weights) {
    const bool stays =
        !estimand.is_joint() && weights.size() > 1 && cell.terms[term] == "intercept";
    if (!stays) coefficients[term] = 0;
    rest += weight * coefficients[term];
  }
  const auto last = std::ranges::max_element(weights, {}, &StudyTest::Weight::term);
  if (rest != 0) coefficients[last->term] = -rest / last->value;
  return coefficients;
}

/// The line and the cell that a message names are of a document that the user never saw.
std::string without_place(std::string message, const std::string& origin) {
  if (message.starts_with(origin + ":")) message.erase(0, message.find(' ', origin.size()) + 1);
  return message.substr(0, message.find(" (in the cell "));
}

}  // namespace

Variants::Variants(const Study& study, std::string origin, const std::string& key)
    : study_(study),
      origin_(std::move(origin)),
      root_(parse_document(study.text, origin_).root),
      key_(key) {
  std::string document = study.text;
  DataFiles().take_appendix(document);
  appendix_ = study.text.substr(document.size());
  find_key(key);
  find_bases();
}

void Variants::find_key(const std::string& key) {
  const Cell& first = study_.cells.front();
  const std::optional<std::string> path = full_path(key);
  term_ = term_of_key(key, first.outline);
  if (!term_.empty() &&
      (!path || path->starts_with("design.coefficients.") || term_ == "intercept"))
    return;
  term_.clear();
  std::vector<std::string> paths;
  if (path) paths = {*path};
  if (!path) add_paths_to(key, *document_of(0).find("design"), "design", paths);
  if (paths.empty() && key == "members")
    paths = {"design.visits"};  // Of a cluster that is seen once.
  if (paths.size() == 1) {
    path_ = paths.front();
    return;
  }
  if (!paths.empty())
    throw InputError(fmt::format("--for: '{}' could be {}; name one", key, join(paths, " or ")));
  const std::string near_term = suggestion(key, first.outline.terms);
  throw InputError(fmt::format(
      "--for: '{}' is neither a key of the design, such as subjects or errors.sd, nor a term{}",
      key, near_term.empty() ? nearest_key(key) : near_term));
}

// A factor only sets the key if, once the key has one value, its levels make no difference.
void Variants::find_bases() {
  std::vector<std::string> identities;
  const double common = stated_in(study_.cells.size() - 1).value_or(1);
  for (std::size_t c = 0; c < study_.cells.size(); ++c) {
    try {
      const Cell cell = read(c, common);
      identities.push_back(cell.outline.identity);
      for (const StudyEstimator& estimator : cell.estimators)
        identities.back() += estimator.outline.identity;
    } catch (const InputError&) {
      identities.push_back(std::to_string(c));
    }
  }
  for (std::size_t f = 0; f < study_.factors.size(); ++f) {
    std::map<std::vector<std::string>, std::string> identity_without;
    bool matters = false;
    for (std::size_t c = 0; c < study_.cells.size(); ++c) {
      std::vector<std::string> others = study_.cells[c].outline.levels;
      others[f].clear();
      matters |= identity_without.try_emplace(others, identities[c]).first->second != identities[c];
    }
    const bool was_compared = identity_without.size() < study_.cells.size();
    const bool is_key = study_.factors[f] == key_ || full_path(study_.factors[f]) == path_;
    if (is_key || (was_compared && !matters)) continue;
    kept_factors_.push_back(f);
    factors_.push_back(study_.factors[f]);
  }
  std::map<std::vector<std::string>, std::size_t> base_with;
  for (std::size_t c = 0; c < study_.cells.size(); ++c) {
    bases_.push_back(c);
    const auto [known, is_new] =
        base_with.try_emplace(levels(bases_.size() - 1), bases_.size() - 1);
    if (is_new) continue;
    bases_.pop_back();
    bases_[known->second] = c;  // The last, since a study tends to list a zero effect first.
  }
}

std::vector<std::string> Variants::levels(std::size_t base) const {
  std::vector<std::string> own;
  own.reserve(kept_factors_.size());
  for (const std::size_t f : kept_factors_)
    own.push_back(study_.cells[bases_[base]].outline.levels[f]);
  return own;
}

Node Variants::document_of(std::size_t cell) const {
  Node own = root_;
  const std::vector<Factor> factors = read_factors(root_);
  for (std::size_t f = 0; f < factors.size(); ++f) {
    const Level& level =
        *std::ranges::find(factors[f].levels, study_.cells[cell].outline.levels[f], &Level::label);
    for (const Assignment& change : level.changes) apply_change(own, change);
  }
  return own;
}

std::optional<double> Variants::stated_in(std::size_t cell) const {
  if (!term_.empty()) return true_value(study_.cells[cell].outline, term_);
  const Node document = document_of(cell);
  const Node* node = node_at(document, path_);
  if (node == nullptr) return std::nullopt;
  const Variables sizes = study_.cells[cell].design->variables();
  try {
    return yaml::resolve(*node, yaml::number_shape(), path_, sizes).number;
  } catch (const InputError&) {
    throw InputError(fmt::format("--for: {} must be one number, but the study has {}", key_,
                                 excerpt(to_line(*node))));
  }
}

// The value comes in as one more factor, which changes the design after the study's own have, and
// `exclude` leaves the one cell.
Cell Variants::read(std::size_t cell, double value, const std::vector<double>& coefficients) const {
  const CellOutline& outline = study_.cells[cell].outline;
  Node changes{.kind = Node::Kind::map};
  std::vector<double> betas = coefficients;
  if (term_.empty()) {
    changes.put(path_, text_node(canonical_number(value)));
  } else if (betas.empty()) {
    const auto term = std::ranges::find(outline.terms, term_);
    if (term == outline.terms.end())
      throw InputError("--for: not every cell has the term " + term_);
    betas = outline.coefficients;
    betas[term - outline.terms.begin()] = value;
  }
  Node slopes{.kind = Node::Kind::list};
  for (std::size_t j = 0; j < betas.size(); ++j) {
    const Node beta = text_node(canonical_number(betas[j]));
    if (j > 0 || outline.terms[0] != "intercept") {
      slopes.children.push_back(beta);
    } else if (betas[0] != outline.coefficients[0]) {
      changes.put("design.intercept", beta);
    }
  }
  if (!betas.empty()) changes.put("design.coefficients", slopes);

  Node rules{.kind = Node::Kind::list};
  const std::vector<Factor> factors = read_factors(root_);
  for (std::size_t f = 0; f < factors.size(); ++f) {
    Node others{.kind = Node::Kind::list};
    for (const Level& level : factors[f].levels) {
      if (level.label != outline.levels[f]) others.children.push_back(text_node(level.label));
    }
    if (!others.children.empty()) rules.children.push_back(map_node(factors[f].name, others));
  }
  Node root = root_;
  for (const char* key : {"report", "reference", "metrics", "until", "published"}) root.erase(key);
  if (root.find("vary") == nullptr || !root.find("vary")->is_map())
    root.put("vary", {.kind = Node::Kind::map});
  root.find("vary")->put("--for", map_node(canonical_number(value), changes));
  root.put("exclude", rules);
  try {
    Study variant = parse_study(to_document(root) + appendix_, origin_);
    vet_sizes(variant);
    return std::move(variant.cells.front());
  } catch (const InputError& error) {
    throw InputError(fmt::format("--for: with {} = {}, {}", key_, canonical_number(value),
                                 without_place(error.what(), origin_)));
  }
}

const Cell& Variants::at(std::size_t base, double value, const std::string& null_of) {
  const std::tuple key(base, value, null_of);
  if (const auto known = cells_.find(key); known != cells_.end()) return known->second;
  std::vector<double> coefficients;
  if (!null_of.empty()) {
    const CellOutline& outline = at(base, value).outline;
    const std::optional<Estimand> estimand = find_estimand(outline, null_of);
    if (!estimand) throw InputError("the study has no test '" + null_of + "'");
    coefficients = null_coefficients(outline, *estimand);
  }
  Cell cell = read(bases_[base], value, coefficients);
  const Cell& own = study_.cells[bases_[base]];
  if (cell.estimators.size() != own.estimators.size()) {
    throw InputError("--for: " + key_ + " must leave the study's estimators distinct");
  }
  for (std::size_t e = 0; e < own.estimators.size(); ++e) {
    cell.estimators[e].outline.label = own.estimators[e].outline.label;
    cell.estimators[e].outline.display = own.estimators[e].outline.display;
  }
  return cells_.emplace(key, std::move(cell)).first->second;
}

bool Variants::allows(std::size_t base, double value) {
  try {
    at(base, value);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace geesim
