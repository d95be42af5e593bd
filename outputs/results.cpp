#include "outputs/results.hpp"

#include "outputs/store/store.hpp"
#include "outputs/store/summaries.hpp"

namespace geesim {

std::size_t planned_fits(const Results& results) {
  std::size_t fits = 0;
  for (const CellResults& cell : results.cells) fits += cell.planned_fits;
  return fits;
}

std::size_t missing_fits(const Results& results) {
  std::size_t fits = 0;
  for (const CellResults& cell : results.cells) fits += cell.planned_fits - cell.stored_fits;
  return fits;
}

Results load_results(const std::string& path) {
  Store store(path);
  Results results;
  store.read([&] { results = results_of(store.required_manifest(), store.records()); });
  results.warnings = store.warnings();
  return results;
}

}  // namespace geesim
