#pragma once

#include <cstdint>

#include "engine/plan/series.hpp"
#include "metrics/record.hpp"

namespace geesim {

/// The checksums of the records of one series. The seal says whether a file is whole; these say
/// which of its fits are, once it is not. They cover all but the seconds, and the cell's truth too.
class RecordChecksum {
 public:
  RecordChecksum(const CellOutline& cell, SeriesKey key);

  [[nodiscard]] std::uint32_t operator()(const Record& record) const;

 private:
  std::uint32_t start_;
};

}  // namespace geesim
