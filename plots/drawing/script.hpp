#pragma once

#include <optional>
#include <string>

#include "plots/drawing/chart.hpp"

namespace geesim {

enum class ImageFormat { svg, pdf, png };

/// Throws an InputError that lists the formats.
ImageFormat parse_image_format(const std::string& name);

/// "svg".
const std::string& extension_of(ImageFormat format);

/// The figure's tidy data: what is drawn, then what it stands for.
std::string chart_csv(const Chart& chart);

/// A gnuplot script that draws NAME.csv into NAME.svg, or the like, in the folder where it runs.
std::string saved_script(const Chart& chart, ImageFormat format);

/// The same drawing, from data within the script to standard output.
std::string piped_script(const Chart& chart, ImageFormat format);

/// A text of the chart that the format would draw with boxes, for want of a font.
std::optional<std::string> text_without_font(const Chart& chart, ImageFormat format);

}  // namespace geesim
