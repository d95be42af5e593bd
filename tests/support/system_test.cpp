// Files, processes and durations.
#include <doctest/doctest.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>

#include "geesim/error.hpp"
#include "support/duration.hpp"
#include "support/files.hpp"
#include "support/memory.hpp"
#include "support/process.hpp"

namespace geesim {
namespace {

TEST_CASE("a time means the same however it is written") {
  for (const char* text :
       {"5400", "90m", "1.5h", "1h30m", "1 h 30 min", "1:30:00", "90:00", "0-01:30:00"}) {
    CHECK(parse_duration(text) == 5400);
  }
  for (const char* text : {"", "0", "-5s", "soon", "5x", "h", "1:2:3:4", "nan"}) {
    CHECK_THROWS_AS(parse_duration(text), InputError);
  }
  CHECK(format_duration(59.7) == "1 min 0 s");
  CHECK(format_duration(7500) == "2 h 5 min");
}

TEST_CASE("a control group is held to the least memory limit on its way up") {
  const std::string mount =
      std::filesystem::temp_directory_path() / ("geesim-cgroup-" + std::to_string(getpid()));
  write_file(mount + "/job/memory.max", "3000\n");
  write_file(mount + "/job/step/memory.max", "max\n");
  write_file(mount + "/memory/memory.limit_in_bytes", "9223372036854771712\n");
  write_file(mount + "/memory/old/memory.limit_in_bytes", "2000\n");
  CHECK(cgroup_memory_limit("0::/job/step\n", mount) == 3000);
  CHECK(cgroup_memory_limit("5:cpu:/job\n4:memory:/old\n", mount) == 2000);
  CHECK(std::isinf(cgroup_memory_limit("5:cpu:/job\n0::/\n", mount)));
  write_file(mount + "/memory.max", "1000\n");  // As a container sees its own group.
  CHECK(cgroup_memory_limit("0::/\n", mount) == 1000);
  std::filesystem::remove_all(mount);
}

TEST_CASE("a shell reads a quoted word back unchanged") {
  for (const std::string word :
       {"", "plain", "a b", "it's", "\"$HOME\"", "`id`;*", "a\nb\\", "~", "#"}) {
    CHECK(run_process({.arguments = {"sh", "-c", "printf '<%s>' " + shell_quote(word)}}).output ==
          "<" + word + ">");
  }
}

TEST_CASE("a process can be fed and heard past the size of a pipe") {
  const std::string input(1 << 20, 'x');
  const ProcessResult result =
      run_process({.arguments = {"sh", "-c", "cat; echo no >&2; exit 5"}}, input);
  CHECK((result.output == input));
  CHECK(result.errors == "no\n");
  CHECK(result.status == 5);
  CHECK(run_process({.arguments = {"true"}}, input).status == 0);
  CHECK_THROWS_AS(run_process({.arguments = {"./no-such-program"}}), std::system_error);
}

TEST_CASE("a process starts in the folder that it is given, or not at all") {
  const std::string own_folder = absolute_path(".");
  CHECK(run_process({.arguments = {"bin/sh", "-c", "pwd -P"}, .folder = "/"}).output == "/\n");
  CHECK(absolute_path(".") == own_folder);
  CHECK_THROWS_AS(run_process({.arguments = {"true"}, .folder = "/no-such-folder"}),
                  std::system_error);
}

TEST_CASE("a pending file appears whole or not at all") {
  const std::string folder = "files-" + unique_token();
  const std::string path = path_in(folder, "file");
  write_file(path, "old");
  std::string expected = "old";
  {
    PendingFile file(path);
    file.append("new");
    SUBCASE("dropped") {}
    SUBCASE("committed") {
      file.commit();
      expected = "new";
    }
    SUBCASE("deleted by another process and then made again by its name") {
      remove_path(file.path());
      write_file(file.path(), "other");
      CHECK_THROWS_AS(file.commit(), WriteError);
    }
  }
  CHECK(read_file(path, 3) == expected);
  CHECK_THROWS_AS(read_file(path, 2), InputError);
  CHECK(remove_path(path));
  CHECK_MESSAGE(remove_path(folder), "nothing else is left in it");
}

}  // namespace
}  // namespace geesim
