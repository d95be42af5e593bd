// The only file that includes HDF5.
#include "outputs/file/hdf5.hpp"

#include <hdf5.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "support/files.hpp"

namespace geesim::hdf5 {
namespace {

/// No file is changed in place, so locks guard nothing, and they fail on some NFS and Lustre. Only
/// this variable turns them off in every version, and it outranks a file's properties.
///
/// After a failed close the library's exit handler can crash, so it is never installed.
void prepare_library() {
  [[maybe_unused]] static const int unlocked = ::setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
  [[maybe_unused]] static const herr_t once = H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

hid_t native(Type type) {
  const hid_t types[] = {H5T_NATIVE_UINT8, H5T_NATIVE_UINT32, H5T_NATIVE_INT32, H5T_NATIVE_UINT64,
                         H5T_NATIVE_DOUBLE};
  return types[static_cast<int>(type)];
}

}  // namespace

/// Owns an identifier of any kind.
class File::Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(other.release()) {}
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, -1); }

 private:
  hid_t id_;
};

File::File(std::string path, Mode mode) : path_(std::move(path)), mode_(mode) {
  prepare_library();
  const Handle access(check(H5Pcreate(H5P_FILE_ACCESS)));
  check(H5Pset_fapl_sec2(access));  // Plain reads and writes, whatever HDF5_DRIVER says.
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  check(H5Pset_file_locking(access, false, true));  // If a program of one's own began HDF5 earlier.
#endif
  errno = 0;
  id_ = check(mode == Mode::create ? H5Fcreate(path_.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access)
                                   : H5Fopen(path_.c_str(), H5F_ACC_RDONLY, access));
}

File::~File() {
  if (id_ >= 0) H5Fclose(id_);
}

void File::close() { check(H5Fclose(std::exchange(id_, -1))); }

hid_t File::check(hid_t result) const {
  if (result >= 0) return result;
  if (mode_ == Mode::create) throw WriteError(path_, errno != 0 ? errno : EIO);
  throw std::runtime_error("HDF5 cannot read " + path_);
}

File::Handle File::text_type(std::size_t size) const {
  Handle type(check(H5Tcopy(H5T_C_S1)));
  check(H5Tset_size(type, size));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  if (size != H5T_VARIABLE) check(H5Tset_strpad(type, H5T_STR_NULLPAD));
  return type;
}

void File::put_attribute(const char* name, hid_t type, const void* value) {
  const Handle space(check(H5Screate(H5S_SCALAR)));
  const Handle attribute(check(H5Acreate2(id_, name, type, space, H5P_DEFAULT, H5P_DEFAULT)));
  check(H5Awrite(attribute, type, value));
}

void File::get_attribute(const char* name, hid_t type, void* value) const {
  const Handle attribute(check(H5Aopen(id_, name, H5P_DEFAULT)));
  check(H5Aread(attribute, type, value));
}

void File::set_attribute(const char* name, const std::string& value) {
  const char* text = value.c_str();
  put_attribute(name, text_type(H5T_VARIABLE), &text);
}

void File::set_attribute(const char* name, std::uint64_t value) {
  put_attribute(name, H5T_NATIVE_UINT64, &value);
}

void File::set_attribute(const char* name, double value) {
  put_attribute(name, H5T_NATIVE_DOUBLE, &value);
}

std::string File::text_attribute(const char* name) const {
  char* text = nullptr;
  get_attribute(name, text_type(H5T_VARIABLE), &text);
  std::string value = text != nullptr ? text : "";
  H5free_memory(text);
  return value;
}

std::uint64_t File::count_attribute(const char* name) const {
  std::uint64_t value = 0;
  get_attribute(name, H5T_NATIVE_UINT64, &value);
  return value;
}

double File::number_attribute(const char* name) const {
  double value = 0;
  get_attribute(name, H5T_NATIVE_DOUBLE, &value);
  return value;
}

void File::put(const char* name, hid_t type, const std::vector<std::size_t>& shape,
               const void* values) {
  const std::vector<hsize_t> sizes(shape.begin(), shape.end());
  const Handle space(
      check(H5Screate_simple(static_cast<int>(sizes.size()), sizes.data(), nullptr)));
  const Handle links(check(H5Pcreate(H5P_LINK_CREATE)));
  check(H5Pset_create_intermediate_group(links, 1));
  const Handle properties(check(H5Pcreate(H5P_DATASET_CREATE)));
  check(H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY));
  check(H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER));
  Handle dataset(check(H5Dcreate2(id_, name, type, space, links, properties, H5P_DEFAULT)));
  if (values != nullptr) check(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
  check(H5Dclose(dataset.release()));  // A full disk may show only here.
}

template <class Value>
std::vector<Value> File::get(const char* name, hid_t type, std::size_t width) const {
  const Handle dataset(check(H5Dopen2(id_, name, H5P_DEFAULT)));
  const Handle space(check(H5Dget_space(dataset)));
  std::vector<Value> values(check(H5Sget_simple_extent_npoints(space)) * width);
  if (values.empty()) return values;
  // HDF5 would fill up a read that ends early with zeros, and say nothing.
  const std::span bytes(reinterpret_cast<char*>(values.data()), values.size() * sizeof(Value));
  const bool is_as_asked = H5Tequal(Handle(check(H5Dget_type(dataset))), type) > 0;
  const auto offset = static_cast<std::uint64_t>(check(static_cast<hid_t>(H5Dget_offset(dataset))));
  void* descriptor = nullptr;
  check(H5Fget_vfd_handle(id_, H5P_DEFAULT, &descriptor));
  if (!is_as_asked ||
      read_at(*static_cast<int*>(descriptor), offset, bytes, path_) < bytes.size()) {
    check(-1);
  }
  return values;
}

bool File::has(const std::string& name) const {
  const std::size_t slash = name.rfind('/');
  if (slash != std::string::npos && !has(name.substr(0, slash))) return false;
  return check(H5Lexists(id_, name.c_str(), H5P_DEFAULT)) > 0;
}

void File::write_text(const char* name, const std::string& text) {
  put(name, text_type(std::max<std::size_t>(text.size(), 1)), {}, text.c_str());
}

void File::write(const char* name, const std::vector<std::string>& texts, std::size_t columns) {
  std::size_t width = 1;
  for (const std::string& text : texts) width = std::max(width, text.size());
  std::vector<char> padded(width * texts.size());
  for (std::size_t i = 0; i < texts.size(); ++i) texts[i].copy(&padded[i * width], width);
  std::vector<std::size_t> shape{texts.size()};
  if (columns > 0) shape = {texts.size() / columns, columns};
  put(name, text_type(width), shape, padded.data());
}

void File::write(const char* name, const std::vector<std::uint32_t>& counts) {
  put(name, H5T_NATIVE_UINT32, {counts.size()}, counts.data());
}

void File::write(const char* name, const std::vector<double>& numbers) {
  put(name, H5T_NATIVE_DOUBLE, {numbers.size()}, numbers.data());
}

std::vector<std::string> File::texts(const char* name) const {
  const Handle dataset(check(H5Dopen2(id_, name, H5P_DEFAULT)));
  const std::size_t width = H5Tget_size(Handle(check(H5Dget_type(dataset))));
  const std::vector<char> padded = get<char>(name, text_type(width), width);
  std::vector<std::string> texts;
  for (std::size_t start = 0; start < padded.size(); start += width) {
    std::string& text = texts.emplace_back(&padded[start], width);
    text.erase(text.find_last_not_of('\0') + 1);
  }
  return texts;
}

std::vector<std::uint32_t> File::counts(const char* name) const {
  return get<std::uint32_t>(name, H5T_NATIVE_UINT32);
}

std::vector<double> File::numbers(const char* name) const {
  return get<double>(name, H5T_NATIVE_DOUBLE);
}

void File::reserve_rows(const char* name, std::span<const Field> fields, std::uint64_t rows) {
  std::size_t size = 0;
  for (const Field& field : fields) size += H5Tget_size(native(field.type));
  const Handle row(check(H5Tcreate(H5T_COMPOUND, size)));
  std::size_t offset = 0;
  for (const Field& field : fields) {
    check(H5Tinsert(row, field.name, offset, native(field.type)));
    offset += H5Tget_size(native(field.type));
  }
  put(name, row, {rows}, nullptr);
}

void File::reserve_rows(const char* name, Type type, std::uint64_t rows) {
  put(name, native(type), {rows}, nullptr);
}

RowRange File::rows_of(const char* name) const {
  const Handle dataset(check(H5Dopen2(id_, name, H5P_DEFAULT)));
  const Handle space(check(H5Dget_space(dataset)));
  const auto rows = static_cast<std::uint64_t>(check(H5Sget_simple_extent_npoints(space)));
  if (rows == 0) return {};
  return {static_cast<std::uint64_t>(check(static_cast<hid_t>(H5Dget_offset(dataset)))), rows};
}

}  // namespace geesim::hdf5
