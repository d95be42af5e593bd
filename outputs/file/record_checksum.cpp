#include "outputs/file/record_checksum.hpp"

#include <zlib.h>

#include <span>

namespace geesim {
namespace {

template <class Value>
std::uint32_t crc_after(std::uint32_t so_far, std::span<const Value> values) {
  if (values.empty()) return so_far;
  const auto* bytes = reinterpret_cast<const Bytef*>(values.data());
  return static_cast<std::uint32_t>(crc32_z(so_far, bytes, values.size_bytes()));
}

}  // namespace

RecordChecksum::RecordChecksum(const CellOutline& cell, SeriesKey key)
    : start_(crc_after<double>(crc_after<SeriesKey>(0, {&key, 1}), cell.coefficients)) {}

std::uint32_t RecordChecksum::operator()(const Record& record) const {
  const Fit& fit = record.fit;
  const double head[] = {static_cast<double>(record.replicate),
                         static_cast<double>(static_cast<int>(fit.status)),
                         static_cast<double>(fit.iterations),
                         fit.lambda,
                         fit.constant,
                         record.mspe};
  std::uint32_t checksum = crc_after<double>(start_, head);
  for (const Coefficient& fitted : fit.coefficients) {
    const double row[] = {static_cast<double>(fitted.term + 1), fitted.estimate, fitted.se,
                          fitted.df};
    checksum = crc_after<double>(checksum, row);
  }
  return checksum;
}

}  // namespace geesim
