# The toolchain of scripts/test-aarch64. ARM64_ROOT holds Debian's arm64 libraries, unpacked;
# those that are headers alone come from this machine.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES ARM64_ROOT)

set(arm64_libraries ${ARM64_ROOT}/usr/lib/aarch64-linux-gnu:${ARM64_ROOT}/lib/aarch64-linux-gnu)
set(CMAKE_PREFIX_PATH ${ARM64_ROOT}/usr)
set(CMAKE_EXE_LINKER_FLAGS_INIT -Wl,-rpath-link,${arm64_libraries})
set(CMAKE_CROSSCOMPILING_EMULATOR
  qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=${arm64_libraries})

# FindHDF5 would ask this machine's h5cc.
set(HDF5_NO_FIND_PACKAGE_CONFIG_FILE ON)
set(HDF5_C_COMPILER_EXECUTABLE "" CACHE FILEPATH "")
set(HDF5_ROOT ${ARM64_ROOT}/usr/lib/aarch64-linux-gnu/hdf5/serial)
set(HDF5_C_INCLUDE_DIR ${ARM64_ROOT}/usr/include/hdf5/serial CACHE PATH "")
set(ZLIB_LIBRARY ${ARM64_ROOT}/lib/aarch64-linux-gnu/libz.so.1 CACHE FILEPATH "")
