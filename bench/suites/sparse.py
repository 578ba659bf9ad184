"""SciPy on a gyroscopic problem: ARPACK with shift-and-invert on one SuperLU factorization."""
import json
import sys
import time

import numpy as np
from scipy.sparse import csc_matrix
from scipy.sparse.linalg import LinearOperator, eigs, splu

given = json.load(sys.stdin)
n, sigma = given["order"], complex(*given["target"])
M, G, K = (csc_matrix((x, (i, j)), shape=(n, n)) for i, j, x in given["matrices"])


def solve():
    """The eigenvalues nearest to the target; the other half of each pair follows by symmetry."""
    lu = splu(
        (sigma**2 * M + sigma * G + K).tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.01,
        options={"SymmetricMode": True},
    )
    coupling = (G + sigma * M).tocsr()
    mass = M.astype(complex).tocsr()

    def shift_and_invert(z):  # of the companion form, whose vectors are (x, λx)
        x = -lu.solve(mass @ z[n:] + coupling @ z[:n])
        return np.concatenate([x, z[:n] + sigma * x])

    operator = LinearOperator((2 * n, 2 * n), shift_and_invert, dtype=complex)
    start = np.random.default_rng(0).standard_normal(2 * n).astype(complex)
    return sigma + 1 / eigs(operator, given["pairs"], v0=start, tol=1e-10, return_eigenvectors=False)


times = []
for _ in range(2):
    began = time.perf_counter()
    values = solve()
    times.append(1000 * (time.perf_counter() - began))
json.dump({"ms": min(times), "eigenvalues": [{"re": z.real, "im": z.imag} for z in values]}, sys.stdout)
