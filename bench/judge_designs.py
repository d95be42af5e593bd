"""Random designs for bench/judge.py. Each draws its features independently, from one seed."""
import json
import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

Keys = dict[str, Any]
Choice = TypeVar("Choice")

SYMMETRIC_ERRORS: dict[str, Keys] = {
    "t(4) errors": {"law": "student_t", "df": 4},
    "Laplace errors": {"law": "laplace", "scale": 0.7},
    "uniform errors": {"law": "uniform", "min": -1.7, "max": 1.7},
}
SKEWED_ERRORS: dict[str, Keys] = {
    "skew-normal errors": {"law": "skew_normal"},
    "chi-squared errors": {"law": "chi_squared", "df": 4},
}


@dataclass
class Design:
    """A study's `design`, the term of its question, and what is known from how it was built."""

    seed: int
    keys: Keys = field(default_factory=dict)
    features: list[str] = field(default_factory=list)
    question: str = ""
    keep: str = ""
    family: str = "gaussian"
    randomised: bool = True
    null: bool = False
    arms_alike: bool = True  # But for their means.
    symmetric: bool = True
    one_error_law: bool = True  # In every row, on the scale of the predictor.
    own_law: bool = True  # Each response has its family's law, given the covariates.
    informative_dropout: bool = False
    outliers: str = ""

    def agreement(self) -> str:
        """Why the robust and the plain fit must estimate the same effect; empty if they need not.

        Outliers that are added at random in a linear model, or multiplied in under a log link,
        move only the intercept of a plain fit. So do wrong covariates in a randomised linear one.
        """
        if self.randomised and self.null and self.arms_alike:
            return "the randomised arms have one law"
        linear = self.family == "gaussian"
        if self.informative_dropout or self.outliers == "flipped":
            return ""
        if self.outliers == "leverage" and not (linear and self.randomised):
            return ""
        if linear and self.symmetric:
            return "the errors are symmetric"
        if self.family in ("gaussian", "gamma") and self.one_error_law:
            return "every row has one law of error"
        if self.family == "binomial" or (not linear and self.own_law):
            return "the response has its family's own law"
        return ""

    def study(self, replicates: int, estimators: Sequence[str]) -> str:
        """The study in YAML. An estimator is the inside of a map, as in `method: gee`."""
        reason = self.agreement()
        return "".join([
            f"# {'; '.join(self.features)}\n",
            f"# The estimands {'agree: ' + reason if reason else 'may differ'}.\n",
            f"seed: {self.seed}\nreplicates: {replicates}\ndesign:\n",
            *(f"  {key}: {json.dumps(value)}\n" for key, value in self.keys.items()),
            f"report: [{json.dumps(self.question)}]\nestimators:\n",
            *(f"  - {{{entry}}}\n" for entry in estimators)])


class Drawing:
    """Builds one design, a feature at a time."""

    def __init__(self, seed: int, wedges: bool) -> None:
        self.random = random.Random(seed)
        self.design = Design(seed)
        self.kind = self.one_of({"trial": 4, "cluster trial": 2, "cohort": 4})
        # Its own stream, so that the other designs are the same with wedges and without.
        if self.kind == "cluster trial" and wedges and random.Random(f"{seed}").random() < 0.4:
            self.kind = "stepped wedge"
        self.periods = 0
        self.response = self.one_of({"continuous": 9, "floor": 1.5, "rating scale": 1.5,
                                     "binary": 3.5, "counts": 3.5, "gamma": 2})
        self.tied = self.response in ("floor", "rating scale")
        self.subjects = 0
        self.times: list[float] = []  # The planned ones; none in a cluster.
        self.arm = "arm"  # As a term is named.
        self.columns: Keys = {}
        self.terms: list[str] = []
        self.coefficients: dict[str, float] = {}
        self.errors: Keys = {}
        self.note(self.kind, self.response)

    def one_of(self, weights: dict[Choice, float]) -> Choice:
        return self.random.choices(list(weights), list(weights.values()))[0]

    def pick(self, *choices: Choice) -> Choice:
        return self.random.choice(choices)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def note(self, *features: str) -> None:
        self.design.features += features

    def add(self, term: str, coefficients: dict[str, float]) -> None:
        """Ties survive only where no other term moves the response, so those stay at 0."""
        self.terms.append(term)
        unit = 0 if self.tied else 0.5 if self.response in ("counts", "gamma") else 1
        self.coefficients |= {name: round(unit * value, 4) for name, value in coefficients.items()}

    def schedule(self) -> None:
        keys = self.design.keys
        few = self.chance(0.25)
        if self.kind == "stepped wedge":
            self.subjects = 12 if few else self.pick(24, 36)
            self.periods = self.pick(3, 4, 5)
            members = self.pick(3, 6)
            keys |= {"subjects": self.subjects,
                     "visits": {"periods": self.periods, "members": members}}
            self.note(f"{self.subjects} clusters of {members} in {self.periods} periods")
            return
        if self.kind == "cluster trial":
            self.subjects = self.pick(10, 12, 16) if few else self.pick(20, 30, 40)
            size = self.pick(6, 10, 15)
            sizes = self.pick(size, {"sizes": {"law": "gamma", "mean": size, "sd": 0.7 * size}})
            keys |= {"subjects": self.subjects, "visits": sizes}
            self.note(f"{self.subjects} {'equal' if sizes == size else 'unequal'} clusters")
            return
        self.subjects = self.pick(16, 20, 24) if few else self.pick(40, 60, 80, 120)
        self.times = list(self.pick((0, 1), (0, 1, 2), (0, 1, 2, 3), (0, 1, 2, 3), (0, 2, 4, 8, 12),
                                    (0, 1, 2, 3, 4, 5), (0, 1, 2, 3, 6, 24)))
        keys |= {"subjects": self.subjects, "visits": {"times": self.times}}
        self.note(f"{self.subjects} subjects at {','.join(map(str, self.times))}")
        if self.chance(0.15):
            keys["missed_visits"] = 0.15
            self.note("missed visits")
        if self.chance(0.35):
            rate = round(self.pick(0.2, 0.4) / len(self.times), 3)
            on_response = self.response in ("continuous", "binary") and self.chance(0.3)
            keys["dropout"] = {"rate": rate, "slope": 0.5} if on_response else rate
            self.design.informative_dropout = on_response
            self.note("dropout by response" if on_response else "dropout")

    def exposure(self) -> None:
        if self.kind == "cohort":
            self.design.randomised = False
            law = self.pick("binary", "normal")
            over_time = self.pick("constant", "constant", {"ar1": 0.6})
            self.columns["arm"] = {"law": law, "over_time": over_time, "correlated": True}
            self.note(f"a {'fixed' if over_time == 'constant' else 'changing'} {law} exposure")
        elif self.periods:
            self.columns["arm"] = {"sequences": "stepped_wedge"}
        elif self.subjects >= 40 and self.chance(0.5):
            share = self.pick(0.25, 0.5)
            self.columns["arm"] = {"law": "binary", "probability": share, "over_time": "constant"}
            self.note(f"{share:.0%} treated")
        else:
            self.columns["arm"] = {"levels": ["a", "b"], "balanced": True}
            self.arm = "arm=b"

    def question(self) -> None:
        design = self.design
        size = self.one_of({"no": 4, "a weak": 3, "a strong": 3})
        on_slope = bool(self.times) and not self.tied and self.chance(0.4)
        design.question = f"{self.arm}:time" if on_slope else self.arm
        design.keep = "arm * time" if on_slope else "arm"
        design.null = size == "no"
        effect = {"no": 0, "a weak": 0.25, "a strong": 1}[size]
        self.add(design.keep, {design.question: effect / (self.times[-1] if on_slope else 1)})
        if self.tied:  # A whole step of the scale keeps the ties.
            self.coefficients[design.question] = 0 if design.null else 1
            size = size if design.null else "one step's"
        self.note(f"{size} effect of {design.question}")
        if self.periods:  # The trend confounds the treatment, which comes later.
            step = self.pick(0.05, 0.12, 0.3)
            self.add("factor(time)", {f"time={k + 1}": k * step for k in range(1, self.periods)})
        if not self.times:
            return
        trend = self.pick(0, 0.2, -0.6)
        if not on_slope and self.subjects >= 40 and len(self.times) > 2 and self.chance(0.3):
            self.add("factor(time)", {f"time={time}": trend * (time / self.times[-1]) ** 0.5
                                      for time in self.times[1:]})
            self.note("time as a factor")
        else:
            self.add("time", {"time": trend / self.times[-1]})

    def covariates(self) -> None:
        cohort = self.kind == "cohort"
        fixed = bool(self.times) and self.chance(0.6)
        room = self.subjects // 6 if fixed or self.response == "binary" else 12
        count = max(1, min(self.pick(4, 6, 10) if cohort else self.pick(1, 3, 6), room))
        law = self.one_of({"normal": 6, "uniform": 1, "skew_normal": 1, "chi_squared": 1})
        tie = self.pick(0.3, 0.5) if cohort else self.pick(0, 0.3)
        self.design.keys["covariates"] = {
            "count": count, "law": law, **({"df": 4} if law == "chi_squared" else {}),
            **({"correlation": {"exchangeable": tie}} if cohort or count > 1 else {}),
            "over_time": "constant" if fixed else self.pick("independence", {"exchangeable": 0.5}),
            "columns": self.columns}
        pattern = self.pick("weak", "graded", "strong")
        values = {"weak": [0.15] * 6, "graded": [0.6, 0.3, 0.15, 0.08], "strong": [0.7, -0.5]}
        self.add(" + ".join(f"x{j + 1}" for j in range(count)),
                 {f"x{j + 1}": value for j, value in enumerate(values[pattern][:count])})
        self.note(f"{count} {'fixed' if fixed else 'changing'} {law} "
                  f"{'confounders' if cohort else 'covariates'}, {pattern}")
        if self.subjects >= 30 and self.chance(0.25):
            self.columns["site"] = {"levels": ["a", "b", "c"], "shares": [5, 3, 2],
                                    "balanced": True}
            self.add("site", {"site=b": self.pick(0, 0.3), "site=c": self.pick(0, -0.6)})
            self.note("a factor")
        if self.subjects >= 40 and self.chance(0.2):
            self.columns["age"] = {"law": "normal", "mean": 50, "sd": 10, "over_time": "constant",
                                   "correlated": cohort}
            self.add("ns(age, 3)", {"ns(age,3)1": self.pick(0, 0.8), "ns(age,3)3": 0.4})
            self.note("a spline")

    def family(self) -> None:
        design, keys = self.design, self.design.keys
        design.family = {"binary": "binomial", "counts": "poisson", "gamma": "gamma"}.get(
            self.response, "gaussian")
        keys |= {"family": design.family, "intercept": 1}
        if self.response == "binary":
            keys["intercept"] = self.pick(0, -1, -2 if self.subjects >= 40 else -0.5)
            self.note(f"logit {keys['intercept']}")
        elif self.response == "counts":
            keys |= {"intercept": self.pick(-0.5, 1, 2.5), "dispersion": self.pick(1, 1, 2, 4)}
            self.note(f"log mean {keys['intercept']}, dispersion {keys['dispersion']}")
        elif self.response == "gamma":
            keys["dispersion"] = self.pick(0.1, 0.3, 1)
            self.note(f"dispersion {keys['dispersion']}")
        elif self.response == "floor":  # From 67% of the rows down to 37% lie on it.
            design.symmetric = False
            self.errors = {"law": "poisson", "mean": self.pick(0.4, 0.6, 0.7, 0.8, 1)}
            self.note(f"Poisson({self.errors['mean']}) steps above it")
        elif self.response == "rating scale":
            shares = self.pick([1, 2, 4, 2, 1], [1, 3, 12, 3, 1], [1, 1, 3, 5, 10], [1, 2, 4, 8, 5])
            design.symmetric = shares == shares[::-1]
            self.errors = {"law": "mixture", "weights": [share / sum(shares) for share in shares],
                           "means": [-2, -1, 0, 1, 2], "sds": [1e-30] * 5, "mixing": "row"}
            self.note(f"answers as {':'.join(map(str, shares))}")
        elif self.chance(0.45):
            laws = SYMMETRIC_ERRORS | SKEWED_ERRORS
            name = self.pick(*laws)
            self.errors = dict(laws[name])
            design.symmetric = name in SYMMETRIC_ERRORS
            self.note(name)

    def dependence(self) -> None:
        design = self.design
        form = self.pick("exchangeable", "ar1") if self.times else "exchangeable"
        value = self.pick(0.2, 0.5, 0.8) if self.times else self.pick(0.02, 0.05, 0.2)
        if self.response != "rating scale":  # A mixture's components are drawn row by row.
            self.errors["correlation"] = (
                {"nested": {"period": value, "cluster": value / 2}} if self.periods
                else {form: value})
            self.note(f"{'nested' if self.periods else form} {value}")
        design.keys["errors"] = self.errors
        if self.tied:
            return
        unit = 0.5 if self.response in ("counts", "gamma") else 1
        effects: dict[str, float] = {}
        if self.chance(0.25):
            effects["intercept"] = unit * (0.8 if self.times else 0.3)
            self.note("random intercepts")
        if self.times and self.chance(0.25):
            effects["time"] = round(unit * self.pick(0.6, 1.2) / self.times[-1], 4)
            design.one_error_law = False
            self.note("random slopes")
        if self.chance(0.2):
            self.unequal_spread(effects, unit)
        if effects:
            design.keys["random_effects"] = effects
            design.own_law = False

    def unequal_spread(self, effects: dict[str, float], unit: float) -> None:
        design = self.design
        design.one_error_law = False
        continuous = self.response == "continuous"
        if continuous and self.times and self.chance(0.4):
            self.errors["variance"] = f"1 + {self.pick(3, 8)} * time / {self.times[-1]}"
            self.note("spread grows with time")
            return
        design.arms_alike = False
        if continuous and self.arm == "arm":
            self.errors["variance"] = f"1 + {self.pick(3, 8, 15)} * arm^2"
            self.note("spread differs by arm")
        else:
            span = self.times[-1] if design.question.endswith(":time") else 1
            effects[design.question] = round(unit * 1.2 / span, 4)
            self.note("subjects respond unevenly")

    def outliers(self) -> None:
        if not self.chance(0.35):
            return
        entry: Keys = {"target": "response", "fraction": self.pick(0.02, 0.05, 0.1)}
        if self.chance(0.2):
            kind = "leverage"
            entry |= {"target": "x1", "add": {"law": "normal", "mean": 8}}
        elif self.response == "binary":
            kind = "flipped"
            entry["flip"] = True
        elif self.design.family == "gaussian":
            kind = "added"
            entry["add"] = self.pick({"law": "normal", "sd": 10}, {"law": "normal", "mean": 10},
                                     {"law": "normal", "mean": 5})
        else:
            kind = "multiplied"
            entry["multiply"] = self.pick(5, 10)
        if self.subjects >= 40 and self.chance(0.25):
            entry["unit"] = "subjects"
        self.design.keys["contamination"] = [entry]
        self.design.outliers = kind
        self.note(f"outliers ({kind}) in {entry['fraction']:.0%} of {entry.get('unit', 'rows')}")


def draw_design(seed: int, wedges: bool) -> Design:
    drawing = Drawing(seed, wedges)
    for feature in (drawing.schedule, drawing.exposure, drawing.question, drawing.covariates,
                    drawing.family, drawing.dependence, drawing.outliers):
        feature()
    drawing.design.keys |= {"terms": " + ".join(drawing.terms),
                            "coefficients": {"terms": drawing.coefficients}}
    return drawing.design
