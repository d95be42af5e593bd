# Writes OUTPUT, a C++ source that holds the bytes of FILES, which are named relative to ROOT.
set(entries "")
foreach(name IN LISTS FILES)
  file(READ "${ROOT}/${name}" bytes HEX)
  file(SIZE "${ROOT}/${name}" size)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND entries "      {\"${name}\", {\"${bytes}\", ${size}}},\n")
endforeach()
file(WRITE "${OUTPUT}" "#include \"support/bundled.hpp\"

std::span<const geesim::BundledFile> geesim::bundled_files() {
  static constexpr BundledFile files[] = {
${entries}  };
  return files;
}
")
