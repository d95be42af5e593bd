#pragma once

#include "estimators/data/leverage.hpp"
#include "estimators/gee/solver.hpp"
#include "estimators/start/appraisal.hpp"

namespace geesim {

/// What the built-in estimators share on one thread: the work that depends on the data alone, done
/// when it is first asked for, and the buffers of the solver.
class Workspace {
 public:
  void load(const Panel& panel);
  /// The same as Data has them.
  void borrow(Panel& panel);
  void give_back(Panel& panel) { data_.value.give_back(panel); }

  const Data& data();
  const Leverages& leverages();
  /// Uses the solver, so it comes before a fit binds that.
  const Start& start(StartRule rule);
  /// The same with estimates of the terms that it screened out, which only a threshold on them
  /// needs.
  const Start& complete_start(StartRule rule);
  /// By the robust start or, if that failed, by the other.
  const Appraisal& appraisal();

  /// The starts are found anew if other safeguards are off than before.
  void use(const Safeguards& safeguards);

  Solver solver;
  Solver side_solver;  ///< For checks in the middle of a fit.

 private:
  template <typename Value>
  struct Cached {
    Value value;
    bool fresh = false;

    template <typename Compute>
    const Value& get(Compute compute) {
      if (!fresh) compute(value);
      fresh = true;
      return value;
    }
  };

  const Panel* panel_ = nullptr;
  Safeguards safeguards_;
  Cached<Data> data_;
  Cached<Leverages> leverages_;
  Cached<Start> robust_start_;
  Cached<Start> complete_start_;
  Cached<Start> least_squares_start_;
  Cached<Appraisal> appraisal_;
};

}  // namespace geesim
