#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "engine/plan/ingredients.hpp"
#include "engine/plan/series.hpp"
#include "metrics/record.hpp"

namespace geesim {

/// Records of any series, packed as bytes. Once it has grown it allocates nothing, and no memory
/// passes from one thread's allocator to another's.
class RecordBuffer {
 public:
  void add(SeriesKey key, const Record& record);
  /// These two throw an InputError, and add nothing, if ingredients conflict.
  void add(const Ingredients& ingredients) { add_ingredients(ingredients_, ingredients); }
  void add(const RecordBuffer& other);
  /// Keeps the ingredients.
  void clear();
  /// Room for that many bytes, which costs no memory until it is used. Growing would copy it all.
  void reserve(std::size_t bytes);

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  [[nodiscard]] std::size_t bytes() const;
  [[nodiscard]] const Ingredients& ingredients() const { return ingredients_; }

  /// Orders the records by series and replicate, as `visit` needs them.
  void sort();
  void visit(SeriesKey key, const RecordVisitor& visitor) const;

 private:
  struct Entry {
    SeriesKey key;
    std::size_t replicate;
    std::size_t offset;  ///< Of its bytes.
  };

  std::vector<Entry> entries_;
  std::string bytes_;
  Ingredients ingredients_;
};

}  // namespace geesim
