#include "families/links/link.hpp"

namespace geesim {

extern const LinkKind identity_link, log_link, logit_link, probit_link, cloglog_link, inverse_link;

Kinds<LinkKind> link_kinds() {
  static constexpr const LinkKind* all[] = {&identity_link, &log_link,     &logit_link,
                                            &probit_link,   &cloglog_link, &inverse_link};
  return all;
}

}  // namespace geesim
