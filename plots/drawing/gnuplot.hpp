#pragma once

#include <span>
#include <string>
#include <vector>

#include "plots/drawing/script.hpp"

namespace geesim {

/// Throws a std::runtime_error that says what to install unless gnuplot is on the PATH.
void require_gnuplot(const std::string& otherwise = "");

/// The image of each chart, drawn on several cores. Throws a std::runtime_error if gnuplot fails.
std::vector<std::string> draw(std::span<const Chart> charts, ImageFormat format);

/// Writes each chart's image, script and data into the folder, and returns the images' paths.
std::vector<std::string> save_figures(std::span<const Chart> charts, ImageFormat format,
                                      const std::string& folder, void (*warn)(const std::string&));

}  // namespace geesim
