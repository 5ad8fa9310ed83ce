"""Prints scipy-values.json: SciPy's results at the edges of the drift methods, for scipy.test.ts.

A sample is [size, seed, shift, width], and both files expand it by the same integer formula.
"""
import json
import warnings

import numpy as np
from scipy import spatial, stats

warnings.simplefilter("ignore")

# name, sizes, shift of the experiment (values span a million), width of a level
CASES = [
    ("two against three", 2, 3, 0, 1),
    ("tiny", 5, 7, 300_000, 1),
    ("tiny and apart", 8, 8, 2_000_000, 1),
    ("tiny with ties", 6, 8, 300_000, 200_000),
    ("the largest exact Cramér-von Mises", 20, 17, 200_000, 1),
    ("just past exact", 21, 9, 200_000, 1),
    ("few against many", 6, 900, 250_000, 1),
    ("one against many", 1, 50, 400_000, 1),
    ("far in the tail", 400, 350, 450_000, 1),
    ("scores far in the tail", 500, 450, 400_000, 200_000),
    ("whole numbers on bin edges", 300, 200, 60_000, 20_000),
    ("two values, tiny", 7, 5, 200_000, 700_000),
    ("two values far in the tail", 3000, 2500, 350_000, 700_000),
    ("the largest exact Kolmogorov-Smirnov", 10_000, 9_999, 15_000, 1),
    ("large", 30_000, 20_000, 4_000, 1),
    ("large, in the tail", 30_000, 20_000, 50_000, 1),
    ("a night against a long log", 400, 30_000, 20_000, 1),
    ("a thousand levels", 12_000, 12_000, 2_000, 1_000),
]


def expand(size, seed, shift, width):
    i = np.arange(size) + 1000 * seed
    return (((i * i * 7919 + i * 104_729) % 1_000_003 + shift) // width).astype(float)


def expected(a, b):
    both = np.concatenate([a, b])
    levels = np.unique(both)
    table = np.array([np.bincount(np.searchsorted(levels, x), minlength=len(levels)) for x in (a, b)])
    edges = np.histogram_bin_edges(both, "sturges")
    counts = table if len(np.unique(b)) <= 20 else [np.histogram(x, edges)[0] for x in (a, b)]
    p, q = (c / c.sum() for c in counts)
    pf, qf = (np.where(s > 0, s, s[s > 0].min() / 1e6 if s[s > 0].min() <= 1e-4 else 1e-4) for s in (p, q))
    values = {
        "ks": stats.ks_2samp(a, b).pvalue,
        "anderson": stats.anderson_ksamp([a, b]).pvalue,
        "mannw": stats.mannwhitneyu(a, b).pvalue,
        "t_test": stats.ttest_ind(a, b).pvalue,
        "chisquare": stats.chi2_contingency(table, correction=False).pvalue,
        "wasserstein": stats.wasserstein_distance(a, b) / max(b.std(), 0.001),
        "ed": stats.energy_distance(a, b),
        "psi": ((pf - qf) * np.log(pf / qf)).sum(),
        "kl_div": stats.entropy(qf, pf),
        "jensenshannon": spatial.distance.jensenshannon(p, q),
        "hellinger": np.sqrt(1 - np.sqrt(p * q).sum()),
    }
    if min(len(a), len(b)) >= 5 and len(levels) > 5:
        values["es"] = stats.epps_singleton_2samp(a, b).pvalue
    if min(len(a), len(b)) >= 2 and len(levels) == len(both):
        # SciPy takes 1 - cdf, which has no digits left in the tail.
        if (value := stats.cramervonmises_2samp(a, b).pvalue) > 1e-5:
            values["cramer_von_mises"] = value
    if len(levels) <= 20:
        values["g_test"] = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood").pvalue
    if len(levels) == 2:
        values["z"] = values["chisquare"]
        values["fisher_exact"] = stats.fisher_exact(table).pvalue
    return {name: float(f"{value:.10g}") for name, value in values.items()}


cases = []
for seed, (name, m, n, shift, width) in enumerate(CASES):
    a, b = [m, seed + 1, shift, width], [n, seed + 101, 0, width]
    cases.append({"name": name, "experiment": a, "baseline": b, "expected": expected(expand(*a), expand(*b))})
print(json.dumps(cases, ensure_ascii=False))
