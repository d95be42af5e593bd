"""The installed program, library and package, used from other folders."""
import re
import shutil
import subprocess

import pytest

from harness import GEESIM, ROOT, csv_rows, geesim

BUILD = GEESIM.parent


def run(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd=cwd)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """An installation that was moved after it was made."""
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved prefix")


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    if not shutil.which("dpkg-shlibdeps"):
        pytest.skip("building a .deb needs dpkg-dev")
    folder = tmp_path_factory.mktemp("package")
    run("cpack", "-B", folder, cwd=BUILD)
    [deb] = folder.glob("*.deb")
    run("dpkg-deb", "--extract", deb, folder / "root")
    return deb, folder / "root" / "usr"


def check_reproduces_table_1(program, folder):
    run(program, "run", "paper/table1", "--replicates", 4, cwd=folder)
    comparison = run(program, "compare", "results/table1.h5", cwd=folder)
    assert "0.0029" in comparison  # The first published MMSPE.
    geesim("run", "paper/table1", "--replicates", 4, "-o", folder / "built.h5")
    assert comparison == geesim("compare", folder / "built.h5").stdout


def test_the_installed_program_runs_and_compares_table_1(prefix, tmp_path):
    check_reproduces_table_1(prefix / "bin" / "geesim", tmp_path)


def test_the_packaged_program_runs_and_compares_table_1(package, tmp_path):
    check_reproduces_table_1(package[1] / "bin" / "geesim", tmp_path)


def test_the_package_depends_on_the_owner_of_every_library_that_it_needs(package):
    deb, usr = package
    depends = set(re.findall(r"(?:^|, )([\w.+-]+)", run("dpkg-deb", "--field", deb, "Depends")))
    needed = re.findall(r"NEEDED +(\S+)", run("objdump", "-p", usr / "bin" / "geesim"))
    assert len(needed) >= 5
    found = run("dpkg-query", "--search", *(f"*/{library}" for library in needed))
    for library in needed:
        owners = re.findall(rf"(?m)^([\w.+-]+):.*/{re.escape(library)}$", found)
        assert depends & set(owners), library


def test_nothing_installed_refers_to_the_source_tree(prefix):
    for path in prefix.rglob("*.cmake"):
        assert str(ROOT) not in path.read_text()
    for path in [prefix / "bin" / "geesim", *prefix.rglob("libgeesim.so")]:
        assert str(ROOT) not in run("objdump", "-p", path)
    headers = {str(path.relative_to(prefix / "include")) for path in prefix.rglob("*.hpp")}
    names = ("core", "error", "estimator", "main", "panel")
    assert headers == {f"geesim/{name}.hpp" for name in names}


def test_a_program_built_outside_the_tree_fits_with_the_core(prefix, tmp_path):
    project = shutil.copytree(prefix / "share/geesim/examples/cpp_fit", tmp_path / "fit")
    run("cmake", "-S", ".", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=project)
    run("cmake", "--build", "build", cwd=project)
    printed = run(project / "build" / "fit-trial")
    assert "Row 8 has the weight 0.00" in printed and "\nmarker" not in printed
    lower, upper = re.search(r"Effect at week 12 .*\((\S+) to (\S+)\)", printed).groups()
    assert float(lower) < -0.5 * 12 < float(upper)


def test_the_core_needs_no_library_of_the_harness_and_leaves_the_process_alone(prefix):
    [library] = prefix.rglob("libgeesim_core.so")
    assert not re.search("hdf5|yaml", run("objdump", "-p", library))
    called = set(re.findall(r"(?m) U (\w+)", run("nm", "--dynamic", library)))
    assert "sqrt" in called or "exp" in called
    assert not called & {"stdout", "stderr", "_ZSt4cout", "_ZSt4cerr", "printf", "puts", "write",
                         "signal", "sigaction", "fork", "exit", "_exit", "setenv", "setlocale",
                         "chdir", "mallopt", "setrlimit", "lgamma", "rand", "omp_set_num_threads"}


def test_the_core_alone_is_configured_without_the_libraries_of_the_harness(tmp_path):
    absent = ("HDF5", "yaml-cpp", "CLI11", "nlohmann_json", "ZLIB", "OpenMP", "doctest")
    run("cmake", "-S", ROOT, "-B", tmp_path, "-DGEESIM_CORE_ONLY=ON",
        *(f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in absent))
    assert "geesim_core_library" in run("cmake", "--build", tmp_path, "--target", "help")


def test_an_estimator_built_outside_the_tree_runs_in_a_study(prefix, tmp_path):
    project = shutil.copytree(prefix / "share/geesim/examples/cpp_estimator", tmp_path / "lasso")
    run("cmake", "-S", ".", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=project)
    run("cmake", "--build", "build", cwd=project)
    program = project / "build" / "geesim-lasso"
    assert "The lasso" in run(program, "list", "estimators")

    # At lambda 0 the lasso is least squares, and so is a GEE under independence.
    pair = "estimators=[{method: lasso, lambda: 0}, {method: gee, correlation: independence}]"
    run(program, "run", "study.yaml", "--replicates", 5, "--set", pair, "-o", "ls.h5", cwd=project)
    rows = csv_rows(geesim("table", project / "ls.h5", "--format", "csv").stdout)
    lasso, gee = ([float(row["value"]) for row in rows if (row["metric"], row["method"]) == key]
                  for key in [("amse", "lasso"), ("amse", "gee")])
    assert len(lasso) == 2 and lasso == pytest.approx(gee, rel=1e-5)
    assert "Lasso (lambda 0.1, alpha 0.5)" in run(program, "run", "study.yaml", "--replicates", 5,
                                                  cwd=project)

    refused = subprocess.run([program, "check", "study.yaml", "--set", "estimators.1.lambda=none"],
                             capture_output=True, text=True, cwd=project)
    assert refused.returncode == 2 and "needs a 'lambda'" in refused.stderr


def test_the_citation_has_the_programs_version():
    version = geesim("--version").stdout.split()[1]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()
