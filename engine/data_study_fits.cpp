#include "engine/data_study_fits.hpp"

#include "geesim/error.hpp"
#include "support/files.hpp"

namespace geesim {

Dataset read_study_data(const DataStudy& study) {
  if (!path_exists(study.file)) throw InputError(study.if_missing);
  Dataset data = read_dataset(study.file, study.data);
  refuse_aliases(data);
  for (const StudyEstimator& estimator : study.estimators) {
    terms_named(data, estimator.options.keep);
    refuse_size(data, estimator.options);
  }
  if (study.folds) count_folds(*study.folds, data.panel.subjects());
  return data;
}

std::vector<DataFit> fit_data_study(const DataStudy& study, const Dataset& data, int threads) {
  std::vector<DataFit> fits;
  std::vector<EstimatorOptions> options;
  for (const StudyEstimator& estimator : study.estimators) {
    fits.push_back(fit_dataset(data, estimator.options));
    options.push_back(fits.back().options);
  }
  if (study.folds) {
    std::vector<CrossValidation> all = cross_validate(data.panel, options, *study.folds, threads);
    for (std::size_t k = 0; k < fits.size(); ++k) fits[k].cv = std::move(all[k]);
  }
  return fits;
}

}  // namespace geesim
