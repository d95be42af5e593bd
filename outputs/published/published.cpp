#include "outputs/published/published.hpp"

#include "support/bundled.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr std::size_t label_columns = 4;  // table, case, correlation and method.

std::vector<PublishedRow> read_published_rows() {
  const std::string_view file = bundled_file("scenarios/paper/published/tables_1_to_6.csv").value();
  const std::vector<std::string> lines = split(trim(file), '\n');
  const std::vector<std::string> header = split(lines.front(), ',');
  std::vector<PublishedRow> rows;
  for (const std::string& line : std::span(lines).subspan(1)) {
    const std::vector<std::string> cells = split(line, ',');
    PublishedRow row{cells.at(0), "Case " + cells.at(1), cells.at(2), cells.at(3)};
    for (std::size_t i = label_columns; i < header.size(); ++i) {
      const bool per_term = header[i].starts_with("ci");  // "ci2" is the CI of x2.
      row.values.push_back({per_term ? "ci" : header[i], per_term ? "x" + header[i].substr(2) : "",
                            parse_number(cells.at(i)).value()});
    }
    rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace

std::span<const PublishedRow> published_rows() {
  static const std::vector<PublishedRow> rows = read_published_rows();
  return rows;
}

}  // namespace geesim
