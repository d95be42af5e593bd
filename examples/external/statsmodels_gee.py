"""The GEE of statsmodels, with every term, as an estimator for geesim."""
import geesim
import numpy as np
import statsmodels.api as sm

FAMILIES = {"gaussian": sm.families.Gaussian, "poisson": sm.families.Poisson,
            "binomial": sm.families.Binomial, "gamma": sm.families.Gamma}
LINKS = {"identity": sm.families.links.identity, "log": sm.families.links.Log,
         "logit": sm.families.links.Logit, "probit": sm.families.links.probit,
         "cloglog": sm.families.links.CLogLog, "inverse": sm.families.links.inverse_power}
CORRELATIONS = {"independence": sm.cov_struct.Independence,
                "exchangeable": sm.cov_struct.Exchangeable,
                "ar1": lambda: sm.cov_struct.Autoregressive(grid=True),
                "unstructured": sm.cov_struct.Unstructured}


def fit(data: geesim.Data) -> dict[str, object]:
    visit = np.searchsorted(np.unique(data.time), data.time)
    model = sm.GEE(data.y, data.x, groups=data.subject, time=visit, offset=data.offset,
                   family=FAMILIES[data.family](LINKS[data.link]()),
                   cov_struct=CORRELATIONS[data.options["correlation"]]())
    result = model.fit(ddof_scale=0)  # Moments over N rows, not N - p, as in geepack and geesim.
    return {"estimate": result.params, "se": result.bse, "converged": result.converged}


geesim.serve(fit)
