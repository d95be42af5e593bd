"""The GEE of statsmodels, with every term, as an estimator for geesim."""
import geesim
import numpy as np
import statsmodels.api as sm
from statsmodels.genmod.families import links

FAMILIES = {"gaussian": sm.families.Gaussian, "poisson": sm.families.Poisson,
            "binomial": sm.families.Binomial, "gamma": sm.families.Gamma}
# As statsmodels spells them from version 0.14 on, and before it.
LINKS = ({"identity": "Identity", "log": "Log", "logit": "Logit", "probit": "Probit",
          "cloglog": "CLogLog", "inverse": "InversePower"}
         if hasattr(links, "Identity") else {"inverse": "inverse_power"})
CORRELATIONS = {"independence": sm.cov_struct.Independence,
                "exchangeable": sm.cov_struct.Exchangeable,
                "ar1": lambda: sm.cov_struct.Autoregressive(grid=True),
                "unstructured": sm.cov_struct.Unstructured}


def fit(data: geesim.Data) -> dict[str, object]:
    visit = np.searchsorted(np.unique(data.time), data.time)
    link = getattr(links, LINKS.get(data.link, data.link))()
    model = sm.GEE(data.y, data.x, groups=data.subject, time=visit, offset=data.offset,
                   family=FAMILIES[data.family](link),
                   cov_struct=CORRELATIONS[data.options["correlation"]]())
    result = model.fit(ddof_scale=0)  # Moments over N rows, not N - p, as in geepack and geesim.
    return {"estimate": result.params, "se": result.bse, "converged": result.converged}


geesim.serve(fit)
