"""Reads what symplect saved in the current folder, with SciPy, NumPy and Python alone."""
import json
import numpy as np
import scipy.io as sio
from numpy.testing import assert_array_equal as same

A = [[1, 0.1, -1 / 3], [4, 5e-324, np.finfo(float).max]]
Z = [[1, -2e-7 - 1e-7j]]
special = [np.inf, -np.inf, np.nan, 0, 1e21]

mat = sio.loadmat("saved.mat")
same(mat["A"], A)
same(mat["Z"], Z)
same(mat["special"][:, 0], special)
same(mat["eigenvalues"][:2, 0], [-1 + 2j, np.inf])
same([step.shape for step in mat["X"][0]], [(1, 1), (1, 2), (0, 2), (2, 1)])
same(mat["X"][0, 3], [[1 + 3j], [2 + 4j]])
same(mat["M"].toarray(), [[0, 0, 0, 2], [0, 0, 0, 0], [-1.5, 0, 0, 0]])
same(mat["W"].toarray(), [[1, 0], [2j, 0]])
assert mat["noRows"].shape == (0, 3) and mat["noColumns"].shape == (2, 0)

simple = sio.loadmat("saved.mat", simplify_cells=True)
assert simple["method"] == "doubling" and simple["stable"] and simple["norm"] == np.inf
assert simple["controller"]["inner"]["gamma"] == 2 and simple["scaled"][1]["exponent"] == -5000
assert simple["warnings"]["message"] == ' λ ≈ 0, "near";\r\n# a \\n and 𝜔 '
assert simple["greek"] == "λ ≈ 0"

with open("saved.json", encoding="utf-8") as text:
    result = json.load(text)
same(result["A"], A)
same(np.array(result["special"], float)[:, 0], special)

same(np.loadtxt("A.csv", delimiter=","), A)
same(np.loadtxt("Z.csv", delimiter=",", dtype=complex, ndmin=2), Z)
same(np.loadtxt("special.csv"), special)
print("all read")
