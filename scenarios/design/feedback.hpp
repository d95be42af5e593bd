#pragma once

#include "scenarios/design/design.hpp"

/// Designs in which a covariate depends on an earlier response. Their true mean is h(xβ) at the
/// row's covariates, and the response is drawn about it as in any design. If a subject's errors are
/// independent, that is the mean given these covariates and the whole past, and so also the mean
/// given these covariates alone. If they are correlated, the covariates carry news of the row's
/// error, and β is the coefficient of the equation that draws the response, but of no regression.
namespace geesim {

/// Says what the truth is. Throws an InputError for keys that need all means before any response.
void account_for_feedback(const yaml::Setting& setting, const Design& design,
                          DesignDescription& description);

/// Completes a sample visit after visit: its covariates, their mean, and then the response.
void draw_with_feedback(const Design& design, const Streams& streams, Sample& sample);

}  // namespace geesim
