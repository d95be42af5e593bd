#include "outputs/store/store.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "outputs/store/merge.hpp"
#include "outputs/store/part_writer.hpp"

namespace geesim {
namespace {

/// A record that its replicate determines, with every field in use.
Record record_for(std::size_t r) {
  const auto x = static_cast<double>(r);
  Record record{r,
                {static_cast<FitStatus>(r % 6),
                 r % 6 == 0 ? "" : "größer " + std::to_string(r % 7),
                 {},
                 1 / x,
                 x / 3,
                 static_cast<int>(r)},
                std::sqrt(x),
                x / 13};
  for (std::size_t term = r % 4; term < 3; ++term)
    record.fit.coefficients.push_back({term, -x / 7, x / 11, x + 1});
  return record;
}

bool same(const Record& a, const Record& b) {
  const auto fields = [](const Record& r) {
    return std::tie(r.replicate, r.mspe, r.seconds, r.fit.status, r.fit.message, r.fit.lambda,
                    r.fit.constant, r.fit.iterations);
  };
  return fields(a) == fields(b) &&
         std::equal(
             a.fit.coefficients.begin(), a.fit.coefficients.end(), b.fit.coefficients.begin(),
             b.fit.coefficients.end(), [](const Coefficient& x, const Coefficient& y) {
               return x.term == y.term && x.estimate == y.estimate && x.se == y.se && x.df == y.df;
             });
}

TEST_CASE("records saved in any order, some twice, come back once and unchanged") {
  constexpr std::size_t replicates = 2000;
  const auto manifest = std::make_shared<const Manifest>(manifest_of(
      parse_study("name: test\nreplicates: 2000\nestimators: [{method: rtgee}]\n"
                  "design: {subjects: 10, visits: 3, covariates: {count: 3}, coefficients: [1]}\n",
                  "test.yaml")));
  const SeriesKey key = *manifest->series.begin();
  Store store("store-" + unique_token() + ".h5");

  std::vector<std::size_t> order(replicates);
  std::iota(order.begin(), order.end(), 1);
  std::shuffle(order.begin(), order.end(), std::mt19937(1));
  PartWriter writer(store.parts_folder(), manifest, {});
  for (std::size_t first = 0; first < replicates; first += 50) {
    RecordBuffer records;
    for (std::size_t i = first; i < std::min(first + 60, replicates); ++i)
      records.add(key, record_for(order[i]));
    writer.take(records);
    writer.save();
  }
  CHECK_MESSAGE(list_folder(store.parts_folder()).size() == 10, "40 saves: 2 joins of 16, and 8");

  const auto check_all = [&] {
    std::size_t seen = 0;
    load_results(store.path()).cells[0].records(0, [&](const Record& record) {
      REQUIRE(same(record, record_for(++seen)));
    });
    CHECK(seen == replicates);
  };
  check_all();
  merge_parts(store);
  CHECK_FALSE(path_exists(store.parts_folder()));
  check_all();
  store.erase();
}

}  // namespace
}  // namespace geesim
