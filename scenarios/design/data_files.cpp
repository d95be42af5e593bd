#include "scenarios/design/data_files.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "scenarios/limits.hpp"
#include "support/encoding.hpp"
#include "support/files.hpp"

namespace geesim {
namespace {

constexpr std::string_view heading = "# Frozen copy of the data file ";
constexpr std::string_view margin = "#|";

/// Takes the first line off a text, and returns it without its line end.
std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

}  // namespace

void DataFiles::take_appendix(std::string& text) {
  const std::size_t start = text.find("\n" + std::string(heading));
  if (start == std::string::npos) return;
  const std::string appendix = yaml::with_line_feeds(text.substr(start + 1));
  text.resize(start + 1);
  File* file = nullptr;
  for (std::string_view rest = appendix; !rest.empty();) {
    const std::string_view line = take_line(rest);
    if (line.starts_with(heading)) {
      file = &(files_[std::string(line.substr(heading.size()))] = {});
    } else if (line.starts_with(margin) && file != nullptr) {
      file->text.append(line.substr(margin.size())) += '\n';
    } else {
      text.append(line) += '\n';
    }
  }
}

const std::string& DataFiles::text_of(const yaml::Setting& file) {
  if (file.text.find_first_of("\r\n") != std::string::npos) file.refuse("must be on one line");
  const std::string path = path_in(file.place.folder(), file.text);
  if (!files_.contains(file.text)) {
    std::string text = file.with_place([&] {
      return yaml::with_line_feeds(decode_text(read_file(path, limits::data_bytes), path));
    });
    bytes_ += text.size() + margin.size() * std::count(text.begin(), text.end(), '\n');
    if (bytes_ > limits::data_bytes) {
      file.refuse(fmt::format("the study's data files pass the limit of {} MB",
                              limits::data_bytes / limits::megabyte));
    }
    files_[file.text] = {.text = std::move(text), .path = absolute_path(path)};
  }
  File& known = files_[file.text];
  if (!known.path.empty() && known.path != absolute_path(path)) {
    file.refuse(fmt::format("'{}' also stands for {}; give one of the two by its full path",
                            file.text, known.path));
  }
  known.used = true;
  return known.text;
}

std::string DataFiles::frozen(const std::string& name, std::string_view text) {
  std::string part = std::string(heading) + name + '\n';
  while (!text.empty()) part.append(margin).append(take_line(text)) += '\n';
  return part;
}

std::string DataFiles::appendix() const {
  std::string appendix;
  for (const auto& [name, file] : files_) {
    if (file.used) appendix += frozen(name, file.text);
  }
  return appendix;
}

}  // namespace geesim
