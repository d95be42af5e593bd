#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

// The little of HDF5 that the store needs. One thread at a time may use it, since the library is
// often built without thread safety.

namespace geesim::hdf5 {

enum class Type { u8, u32, i32, u64, f64 };

/// A member of a dataset's row, which is a packed struct.
struct Field {
  const char* name;
  Type type;
};

/// Where a dataset's rows lie in the file, one after another.
struct RowRange {
  std::uint64_t offset = 0;
  std::uint64_t rows = 0;
};

/// An open file. Attributes belong to its root, and a dataset's groups are made as needed. Failures
/// throw a WriteError in a new file and a std::runtime_error in an existing one.
class File {
 public:
  enum class Mode { create, read };

  File(std::string path, Mode mode);
  ~File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  void close();

  void set_attribute(const char* name, const std::string& value);
  void set_attribute(const char* name, std::uint64_t value);
  void set_attribute(const char* name, double value);
  [[nodiscard]] std::string text_attribute(const char* name) const;
  [[nodiscard]] std::uint64_t count_attribute(const char* name) const;
  [[nodiscard]] double number_attribute(const char* name) const;

  /// Whether there is such a dataset or group.
  [[nodiscard]] bool has(const std::string& name) const;

  void write_text(const char* name, const std::string& text);
  /// With `columns`, the texts are the rows of a matrix.
  void write(const char* name, const std::vector<std::string>& texts, std::size_t columns = 0);
  void write(const char* name, const std::vector<std::uint32_t>& counts);
  void write(const char* name, const std::vector<double>& numbers);
  [[nodiscard]] std::vector<std::string> texts(const char* name) const;
  [[nodiscard]] std::vector<std::uint32_t> counts(const char* name) const;
  [[nodiscard]] std::vector<double> numbers(const char* name) const;

  /// Makes room for a dataset, whose rows the caller writes once the file is closed.
  void reserve_rows(const char* name, std::span<const Field> fields, std::uint64_t rows);
  void reserve_rows(const char* name, Type type, std::uint64_t rows);
  [[nodiscard]] RowRange rows_of(const char* name) const;

 private:
  class Handle;

  std::int64_t check(std::int64_t result) const;
  [[nodiscard]] Handle text_type(std::size_t size) const;
  void put_attribute(const char* name, std::int64_t type, const void* value);
  void get_attribute(const char* name, std::int64_t type, void* value) const;
  void put(const char* name, std::int64_t type, const std::vector<std::size_t>& shape,
           const void* values);
  template <class Value>
  std::vector<Value> get(const char* name, std::int64_t type, std::size_t width = 1) const;

  std::string path_;
  Mode mode_;
  std::int64_t id_ = -1;
};

}  // namespace geesim::hdf5
