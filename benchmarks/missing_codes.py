"""How often the note on codes for missing values is given: on clean columns, and on coded ones."""

import argparse

import numpy as np

from pag_equiv.data.missing_codes import missing_codes

# Each draws a column of n rows, whose size is set by s, between 1 and 300.
CLEAN = {
    "normal, rounded": lambda rng, n, s: rng.normal(rng.uniform(0, 4) * s, s, n).round(),
    "skewed, one decimal": lambda rng, n, s: (s * rng.lognormal(0, 1, n)).round(1),
    "skewed, whole": lambda rng, n, s: (s * rng.lognormal(0, 1.5, n) / 10).round(),
    "Poisson counts": lambda rng, n, s: rng.poisson(s / 3, n),
    "overdispersed counts": lambda rng, n, s: rng.negative_binomial(0.5, 5 / (5 + s), n),
    "Cauchy, rounded": lambda rng, n, s: (s * rng.standard_cauchy(n) / 10).round(),
    "Zipf counts": lambda rng, n, s: rng.zipf(rng.uniform(1.8, 3.5), n),
    "zero-inflated": lambda rng, n, s: rng.poisson(s, n) * (rng.random(n) < 0.3),
    "capped at 99": lambda rng, n, s: rng.exponential(s, n).round().clip(max=99),
    "scales about 0": lambda rng, n, s: rng.integers(-(k := rng.integers(1, 10)), k + 1, n),
}
CODED = {
    "-99 among normal values": (-99, lambda rng, n: rng.normal(size=n)),
    "999 among ages": (999, lambda rng, n: rng.integers(18, 90, n)),
    "99 among ages": (99, lambda rng, n: rng.integers(18, 90, n)),
    "99 among 1 to 5": (99, lambda rng, n: rng.integers(1, 6, n)),
    "9 among 1 to 5": (9, lambda rng, n: rng.integers(1, 6, n)),
    "-9 among counts": (-9, lambda rng, n: rng.poisson(3, n)),
    "-1 among positive values": (-1, lambda rng, n: rng.lognormal(size=n)),
    "-1 among 1 to 5": (-1, lambda rng, n: rng.integers(1, 6, n)),
    "-1 among counts": (-1, lambda rng, n: rng.poisson(3, n)),
    "9999 amid incomes": (9999, lambda rng, n: rng.lognormal(10, 1, n).round()),
}
ROWS = (30, 300, 3000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--columns", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)

    def is_noted(name: str, rows: int) -> bool:
        if name in CLEAN:
            return bool(missing_codes(CLEAN[name](rng, rows, 300 ** rng.random()).astype(float)))
        code, draw = CODED[name]
        column = draw(rng, rows).astype(float)
        column[: round(0.05 * rows)] = code
        return missing_codes(column) == [code]

    print("| Columns with a note |", " | ".join(f"{rows:,} rows" for rows in ROWS), "|")
    for name in [*CLEAN, *CODED]:
        shares = [np.mean([is_noted(name, n) for _ in range(options.columns)]) for n in ROWS]
        print(f"| {name} |", " | ".join(f"{share:.1%}" for share in shares), "|")


if __name__ == "__main__":
    main()
