#pragma once

#include <memory>
#include <vector>

namespace geesim {

/// Hands out objects that nobody holds any longer, so that their buffers serve again.
template <typename T>
class Pool {
 public:
  /// It holds whatever its last user left in it.
  std::shared_ptr<T> take() {
    for (const std::shared_ptr<T>& item : items_) {
      if (item.use_count() == 1) return item;
    }
    return items_.emplace_back(std::make_shared<T>());
  }

  template <typename Visit>
  void for_each_idle(Visit visit) {
    for (const std::shared_ptr<T>& item : items_) {
      if (item.use_count() == 1) visit(*item);
    }
  }

 private:
  std::vector<std::shared_ptr<T>> items_;
};

}  // namespace geesim
