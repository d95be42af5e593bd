// The only file that includes yaml-cpp. It builds the tree from the parser's events, since
// YAML::Node hides duplicate keys and alias cycles, and cannot stop a document that is too large.
#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/node/node.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <sstream>

#include "scenarios/limits.hpp"
#include "scenarios/yaml/node.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim::yaml {
namespace {

std::size_t depth_of(const Node& node) {
  std::size_t deepest = 0;
  for (const Node& child : node.children) deepest = std::max(deepest, 1 + depth_of(child));
  return deepest;
}

/// Replaces `<<` by the entries of the maps that it names. A map's own keys win, then earlier maps.
void expand_merge(Node& map, std::set<std::string>& keys) {
  Node merge = *map.find("<<");
  map.erase("<<");
  for (Node& source : merge.is_list() ? std::span(merge.children) : std::span(&merge, 1)) {
    if (!source.is_map()) merge.place.refuse("<<", "merges only maps, as in '<<: *defaults'");
    for (Node& child : source.children) {
      if (keys.insert(child.key).second) map.children.push_back(std::move(child));
    }
  }
}

class TreeBuilder final : public YAML::EventHandler {
 public:
  /// `start` has line 0 if the text has no lines to speak of.
  explicit TreeBuilder(Place start) : start_(std::move(start)), root_{.place = start_} {}

  Node take_root() { return std::move(root_); }

  [[nodiscard]] Place place_of_line(int line) const {
    return {start_.origin, start_.line == 0 ? 0 : line};
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // The count also ends the endless empty documents that yaml-cpp finds in ",".
    if (++documents_ > 2) place_of(mark).refuse("", "this is not valid YAML");
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const bool is_whole_document = open_.empty();  // As after a closing "---".
    if (!is_whole_document) add(fresh(Node::Kind::empty, mark), anchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    Node node = fresh(Node::Kind::scalar, mark);
    if (valid_utf8_length(value) < value.size() || value.find('\0') != std::string::npos) {
      node.place.refuse("",
                        "'" + excerpt(value) + "' is not text; a backslash needs single quotes");
    }
    node.text = value;
    add(std::move(node), anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto target = anchors_.find(anchor);
    if (target == anchors_.end()) place_of(mark).refuse("", "an alias lies inside its own anchor");
    admit(mark, target->second.size(), depth_of(target->second));
    add(target->second, YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({fresh(Node::Kind::list, mark), anchor});
  }
  void OnSequenceEnd() override { close(); }

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({fresh(Node::Kind::map, mark), anchor});
  }
  void OnMapEnd() override { close(); }

 private:
  struct OpenNode {
    Node node;
    YAML::anchor_t anchor = YAML::NullAnchor;
    std::optional<Node> key;  ///< Waiting for its value.
    std::set<std::string> keys;
  };

  [[nodiscard]] Place place_of(const YAML::Mark& mark) const {
    return place_of_line(mark.line + 1);
  }

  void admit(const YAML::Mark& mark, std::size_t values, std::size_t depth) {
    if (documents_ > 1)
      place_of(mark).refuse("", "a second document starts here; a file holds one");
    values_ += values;
    if (values_ > limits::values) {
      place_of(mark).refuse(
          "", fmt::format("the document passes the limit of {} values, with its aliases expanded",
                          limits::values));
    }
    if (open_.size() + depth > limits::nesting) {
      place_of(mark).refuse(
          "", fmt::format("the nesting passes the limit of {} levels", limits::nesting));
    }
  }

  Node fresh(Node::Kind kind, const YAML::Mark& mark) {
    admit(mark, 1, 0);
    return {.kind = kind, .place = place_of(mark)};
  }

  void close() {
    OpenNode done = std::move(open_.back());
    open_.pop_back();
    if (done.keys.contains("<<")) expand_merge(done.node, done.keys);
    add(std::move(done.node), done.anchor);
  }

  void add(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = node;
    if (open_.empty()) {
      root_ = std::move(node);
    } else if (open_.back().node.is_list()) {
      open_.back().node.children.push_back(std::move(node));
    } else {
      add_to_map(open_.back(), std::move(node));
    }
  }

  static void add_to_map(OpenNode& map, Node node) {
    if (map.key) {
      node.key = std::move(map.key->text);
      node.place = map.key->place;  // The mark of an empty value points at the next key.
      map.node.children.push_back(std::move(node));
      map.key.reset();
      return;
    }
    if (!node.is_scalar()) {
      node.place.refuse("", "a key must be text; put 'null' and '~' in quotes to use them as keys");
    }
    if (!map.keys.insert(node.text).second) {
      node.place.refuse(node.text,
                        "duplicate key; the first is at " + map.node.find(node.text)->place.text());
    }
    map.key = std::move(node);
  }

  Place start_;
  Node root_;
  std::vector<OpenNode> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  std::size_t values_ = 0;
  int documents_ = 0;
};

bool opens_unclosed_quote(std::string_view line) {
  char quote = 0;
  char before = ':';  // The last character that is not a space.
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (quote != 0) {
      const bool escape = quote == '"' ? c == '\\' : line.substr(i).starts_with("''");
      if (escape) ++i;
      if (!escape && c == quote) quote = 0;
    } else if (c == '#') {
      break;
    } else if ((c == '"' || c == '\'') && std::string_view(":-[{,").find(before) != line.npos) {
      quote = c;
    }
    if (c != ' ') before = c;
  }
  return quote != 0;
}

/// yaml-cpp reports a tab or an unclosed quote as whatever goes wrong later, so look for those.
[[noreturn]] void refuse_syntax(const YAML::Exception& error, const std::string& text,
                                const TreeBuilder& builder) {
  std::istringstream lines(text);
  int number = 0;
  for (std::string line; number <= error.mark.line && std::getline(lines, line);) {
    const Place place = builder.place_of_line(++number);
    const std::string_view content = trim(line);
    if (!content.empty() && content[0] != '#' && line[line.find_first_not_of(' ')] == '\t') {
      place.refuse("", "this line is indented with a tab; YAML allows only spaces");
    }
    if (content.starts_with("```")) place.refuse("", "this is a Markdown fence; delete the line");
    if (opens_unclosed_quote(line)) place.refuse("", "a quote opens here and is not closed");
  }
  const std::string hint = error.msg == YAML::ErrorMsg::MAP_VALUE
                               ? "; check the indentation, and put text that holds ': ' in quotes"
                               : "";
  builder.place_of_line(std::max(number, 1)).refuse("", "invalid YAML: " + error.msg + hint);
}

/// Text that is pasted from a web page or a PDF has no-break spaces where YAML needs plain ones.
std::string with_plain_spaces(const std::string& text) {
  constexpr std::string_view no_break = "\u00a0";
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool is_no_break = text.compare(i, no_break.size(), no_break) == 0;
    result += is_no_break ? ' ' : text[i];
    if (is_no_break) ++i;
  }
  return result;
}

Node parse_from(const std::string& raw, const Place& start) {
  if (raw.size() > limits::study_bytes) {
    Place{start.origin}.refuse("", fmt::format("the text passes the limit of {} MB",
                                               limits::study_bytes / limits::megabyte));
  }
  const std::string text = with_plain_spaces(with_line_feeds(raw));
  TreeBuilder builder(start);
  try {
    // An unclosed quote may swallow the rest of a file, but not the mark that ends a document.
    std::istringstream stream(text + "\n...\n");
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) continue;
  } catch (const YAML::Exception& error) {
    refuse_syntax(error, text, builder);
  }
  return builder.take_root();
}

}  // namespace

std::string with_line_feeds(const std::string& text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text.compare(i, 2, "\r\n") != 0) result += text[i] == '\r' ? '\n' : text[i];
  }
  return result;
}

Node parse(const std::string& text, const std::string& origin) {
  return parse_from(text, {std::make_shared<const std::string>(origin), 1});
}

Node parse_argument(const std::string& text, const std::string& option) {
  return parse_from(text, Place::outside_file(option));
}

}  // namespace geesim::yaml
