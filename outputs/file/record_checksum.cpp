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

std::uint32_t crc_after_word(std::uint32_t so_far, const std::string& word) {
  return crc_after<char>(so_far, {word.c_str(), word.size() + 1});
}

std::uint32_t crc_after_numbers(std::uint32_t so_far, const Coefficient& fitted) {
  const double row[] = {static_cast<double>(fitted.term + 1), fitted.estimate, fitted.se,
                        fitted.df};
  return crc_after<double>(so_far, row);
}

/// What format 3 added. It leaves the checksum of an older record as it was.
std::uint32_t crc_after_annex(std::uint32_t checksum, const Record& record) {
  const Fit& fit = record.fit;
  for (const Coefficient& fitted : fit.coefficients) {
    if (fitted.selected != looks_selected(fitted)) checksum = crc_after_numbers(checksum, fitted);
  }
  for (const Coefficient& fitted : fit.debiased) checksum = crc_after_numbers(checksum, fitted);
  for (const auto& [name, value] : fit.extras) {
    checksum = crc_after_word(checksum, name);
    const double* number = std::get_if<double>(&value);
    checksum = number != nullptr ? crc_after<double>(checksum, {number, 1})
                                 : crc_after_word(checksum, std::get<std::string>(value));
  }
  checksum = crc_after<TestAnswer>(checksum, record.answers);
  return record.knows_safeguards ? crc_after_word(checksum, join(fit.safeguards, " ")) : checksum;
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
  for (const Coefficient& fitted : fit.coefficients) checksum = crc_after_numbers(checksum, fitted);
  return crc_after_annex(checksum, record);
}

}  // namespace geesim
