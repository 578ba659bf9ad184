"""SciPy's solution of each Riccati equation on the standard input, and its least time in ms."""
import json
import sys
import time

import numpy as np
from scipy.linalg import solve_continuous_are, solve_discrete_are

answers = []
for case in json.load(sys.stdin):
    solve = solve_discrete_are if case["discrete"] else solve_continuous_are
    data = [np.array(case[key], dtype=float) for key in "ABQR"]
    times, end = [], time.perf_counter() + 0.3
    while len(times) < 2 or time.perf_counter() < end:
        start = time.perf_counter()
        X = solve(*data)
        times.append(time.perf_counter() - start)
    answers.append({"time": 1000 * min(times), "X": X.tolist()})
json.dump(answers, sys.stdout)
