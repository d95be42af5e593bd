#include "plots/drawing/gnuplot.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <stdexcept>
#include <thread>

#include "support/encoding.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr unsigned most_processes = 8;

// The image comes through a pipe because gnuplot does not report a write that fails.
std::string draw_one(const Chart& chart, ImageFormat format) {
  ProcessResult result = run_process({.arguments = {"gnuplot", "--default-settings", "/dev/stdin"}},
                                     piped_script(chart, format));
  if (result.status == 0 && !result.output.empty()) return std::move(result.output);
  const std::vector<std::string> lines = split(trim(result.errors), '\n');
  throw std::runtime_error("gnuplot could not draw " + chart.name + ": " +
                           (lines.empty() ? "" : excerpt(lines.back(), 200)) +
                           " (figures need gnuplot 5.2 or later, with cairo for PDF and PNG)");
}

}  // namespace

void require_gnuplot(const std::string& otherwise) {
  if (find_program("gnuplot")) return;
  throw std::runtime_error(
      "figures need gnuplot, which is not on the PATH. Install it, on Debian or Ubuntu with "
      "'sudo apt-get install gnuplot-nox'" +
      otherwise);
}

std::vector<std::string> draw(std::span<const Chart> charts, ImageFormat format) {
  std::vector<std::string> images(charts.size());
  std::vector<std::exception_ptr> errors(charts.size());
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t i = next++; i < charts.size(); i = next++) {
      try {
        images[i] = draw_one(charts[i], format);
      } catch (...) {
        errors[i] = std::current_exception();
      }
    }
  };
  std::vector<std::jthread> threads(
      std::clamp(std::thread::hardware_concurrency(), 1U, most_processes));
  for (std::jthread& thread : threads) thread = std::jthread(work);
  threads.clear();
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
  return images;
}

std::vector<std::string> save_figures(std::span<const Chart> charts, ImageFormat format,
                                      const std::string& folder, void (*warn)(const std::string&)) {
  for (const Chart& chart : charts) {
    const std::optional<std::string> text = text_without_font(chart, format);
    if (!text) continue;
    warn(
        "no installed font has all the characters of '" + excerpt(*text, 200) +
        "', so boxes stand for them. Install one, such as fonts-noto-cjk for Chinese, or draw SVG");
    break;
  }
  const std::vector<std::string> images = draw(charts, format);
  std::vector<std::string> paths;
  for (std::size_t i = 0; i < charts.size(); ++i) {
    const std::string stem = path_in(folder, charts[i].name) + '.';
    write_file(stem + "csv", chart_csv(charts[i]));
    write_file(stem + "gp", saved_script(charts[i], format));
    write_file(paths.emplace_back(stem + extension_of(format)), images[i]);
  }
  return paths;
}

}  // namespace geesim
