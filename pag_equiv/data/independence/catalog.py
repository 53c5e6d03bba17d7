"""One record for each independence test. To add a test, write its function and list it here."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class IndependenceTest:
    """What the package reads about a test. Only defaults, advice and citations name one.

    Attributes
    ----------
    name : str
        The value of ``test=`` and ``--test``.
    description : str
        What a methods section calls it.
    function : str
        ``"module:function"`` in this folder, imported on first use. It takes a checked
        `CodedTable`, and returns a `PValue`.
    purpose : str
        What ``--help`` says that it is for.
    columns : {"numbers", "ordered", "categories", "both"}
        The columns that it takes. Numbers are ordered, and so are two categories or an ordered
        categorical. A test for categories takes each different number for one.
    takes_gaps : bool
        Whether values may be missing.
    broken_by_repeats : bool
        Whether it rejects most true independences once rows are repeated, as in a bootstrap.
        ``benchmarks/resampling.py`` measures this.
    is_linear : bool
        Whether it inverts the correlations, so that no measurement may be a sum of others.
    model : str or None
        The model of the data that it assumes, if `fit` has that model too.
    on_covariance : str or None
        As ``function``, but it takes `Correlations`. Without one, the test needs the rows.
    is_remembered : bool
        Whether a p-value takes longer to work out than to look up.
    """

    name: str
    description: str
    function: str
    purpose: str = ""
    columns: Literal["numbers", "ordered", "categories", "both"] = "numbers"
    takes_gaps: bool = False
    broken_by_repeats: bool = True
    is_linear: bool = False
    model: str | None = None
    on_covariance: str | None = None
    is_remembered: bool = True

    @property
    def takes_categories(self) -> bool:
        """Whether a column may hold categories that have no order."""
        return self.columns in ("categories", "both")


RECORDS = (
    IndependenceTest(
        "fisherz",
        "Fisher's z test",
        "fisher_z:fisher_z",
        purpose="linear relations",
        broken_by_repeats=False,
        is_linear=True,
        model="gaussian",
        on_covariance="fisher_z:of_correlations",
        is_remembered=False,
    ),
    IndependenceTest(
        "mv_fisherz",
        "Fisher's z test on the complete rows of each test",
        "fisher_z:testwise_fisher_z",
        purpose="linear relations, with missing values",
        takes_gaps=True,
        broken_by_repeats=False,
        is_linear=True,
        model="gaussian",
        on_covariance="fisher_z:of_correlations",
    ),
    IndependenceTest(
        "chisq",
        "the chi-squared test",
        "chi_squared:pearson_test",
        purpose="categories",
        columns="categories",
        takes_gaps=True,
    ),
    IndependenceTest(
        "gsq",
        "the G test",
        "chi_squared:g_test",
        purpose="categories, by the likelihood ratio",
        columns="categories",
        takes_gaps=True,
    ),
    IndependenceTest(
        "mixed",
        "the degenerate Gaussian likelihood-ratio test",
        "mixed:degenerate_gaussian",
        purpose="numbers and categories",
        columns="both",
        takes_gaps=True,
        is_linear=True,
    ),
    IndependenceTest(
        "gcm",
        "the generalised covariance measure with spline regressions",
        "gcm:generalised_covariance",
        purpose="curved relations and categories",
        columns="both",
        takes_gaps=True,
    ),
    IndependenceTest(
        "copula",
        "Fisher's z test on the correlations of a Gaussian copula",
        "copula_z:copula_z",
        purpose="skewed, ordinal or binary columns",
        columns="ordered",
        takes_gaps=True,
        broken_by_repeats=False,
        model="copula",
    ),
    IndependenceTest(
        "kci",
        "the kernel conditional independence test",
        "kernels:kci",
        purpose="any relation of numbers, but slow",
    ),
    IndependenceTest(
        "fastkci",
        "the kernel conditional independence test on parts of the rows",
        "kernels:fastkci",
        purpose="kci on parts of the rows",
    ),
    IndependenceTest(
        "rcit",
        "the randomised conditional independence test",
        "kernels:rcit",
        purpose="a quicker approximation to kci",
    ),
)
TESTS = tuple(record.name for record in RECORDS)


def record_of(test: object) -> IndependenceTest | None:
    """Return the record of the test with this name, or None for anything else, as a function."""
    return next((r for r in RECORDS if isinstance(test, str) and r.name == test), None)
