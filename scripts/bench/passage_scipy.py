"""The first passage of Li et al. (2023) by SciPy's quad and root finding. Usage: passage_scipy.py OUTPUT.csv

Writes the results for seeded, realistic buckets, and prints the best time for one in microseconds.
"""
import csv
import math
import random
import sys
import timeit

from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import gammainc

BUCKETS, HORIZON, TOLERANCE = 400, 20, 1e-7
RANGES = {"lambda_per_day": (0.05, 0.8), "alpha_mm": (3, 25), "emax_mm_day": (1.5, 8), "w0_mm": (30, 400)}
RESULTS = ["x1_p40", "x2_p20", "t_min_d", "p_no_rain", "mfpt_d", "variance_d2", "risk_20d"]


def estimate(frequency: float, depth: float, emax: float, capacity: float) -> list[float]:
    """Return RESULTS for one bucket. The variable is s = ln x, in which eq. 8 is smooth."""
    gamma, eta = capacity / depth, emax / capacity
    shape = frequency / eta
    total = float(gammainc(shape, gamma))
    log_scale = shape * math.log(gamma) - math.lgamma(shape) - math.log(total)

    def surplus(s: float, share: float) -> float:
        return float(gammainc(shape, gamma * math.exp(s))) / total - share

    def level(share: float, top: float) -> float:
        bottom = (math.log(share * shape) - log_scale) / shape  # P is under exp(log_scale + shape s)/shape
        return float(brentq(surplus, bottom - 0.01, top, args=(share,), xtol=1e-10))

    def mills_ratio(s: float) -> float:
        z = gamma * math.exp(s)
        return (1 - float(gammainc(shape, z)) / total) * math.exp(z - shape * s - log_scale)

    high = level(0.4, min(0, math.log(shape / gamma)))  # the median is under the uncut law's mean
    low = level(0.2, high)
    shortest = (high - low) / eta
    delay = shape / eta * quad(mills_ratio, low, high, epsabs=0, epsrel=TOLERANCE)[0]
    no_rain = math.exp(-frequency * shortest)
    beta = (1 - no_rain) / delay
    risk = 1 - (1 - no_rain) * math.exp(-beta * (HORIZON - shortest)) if shortest <= HORIZON else 0
    return [math.exp(high), math.exp(low), shortest, no_rain, shortest + delay, (1 - no_rain**2) / beta**2, risk]


def main(output: str) -> None:
    rng = random.Random(7)
    buckets = [[least * (most / least) ** rng.random() for least, most in RANGES.values()] for _ in range(BUCKETS)]
    with open(output, "w", newline="") as file:
        table = csv.writer(file)
        table.writerow([*RANGES, *RESULTS])
        table.writerows(bucket + estimate(*bucket) for bucket in buckets)
    seconds = min(timeit.repeat(lambda: [estimate(*bucket) for bucket in buckets], number=5, repeat=3)) / 5
    print(1e6 * seconds / BUCKETS)


if __name__ == "__main__":
    main(sys.argv[1])
