"""Writes files into the current folder as SciPy and NumPy do."""
import numpy as np
import scipy.io as sio
import scipy.sparse as sp

A = np.array([[1.0, 2, 0], [-4, 0, 6]])
Z = A + 1j * A[::-1]
steps = [A, 2 * A, 3 * A, 4 * A]
cells = np.empty(2, object)
cells[:] = [A, A.T[:, :1]]

variables = dict(
    A=A, Z=Z, single=A.astype("f4"), narrow=A.astype("i1"), wide=A.astype("i8"), mask=A != 0,
    sparse=sp.csc_matrix(A), complexSparse=sp.csc_matrix(Z), steps=np.stack(steps, axis=-1),
    cells=cells, empty=np.zeros((0, 3)), dt=0.1, note="größer", sys=dict(A=A, dt=0.5),
    tensor=np.zeros((2, 2, 2, 2)),
)
sio.savemat("plain.mat", variables)
sio.savemat("compressed.mat", variables, do_compression=True)
sio.savemat("first-axis.mat", dict(steps=np.array(steps)))
sio.savemat("version4.mat", dict(A=A), format="4")

for dtype in ["<f8", ">f8", "<f4", "<f2", "i1", ">i2", "<i4", "<i8"]:
    np.save(f"real-{dtype.replace('>', 'big').strip('<')}.npy", A.astype(dtype))
np.save("real-fortran.npy", np.asfortranarray(A))
with open("real-version2.npy", "wb") as out:
    np.lib.format.write_array(out, A, version=(2, 0))
np.save("complex-c16.npy", Z)
np.save("complex-c8.npy", np.asfortranarray(Z).astype(">c8"))

arrays = dict(A=A, Z=Z, steps=steps, fortranSteps=np.asfortranarray(steps), vector=A[0],
              complexVector=Z[0], dt=0.1, note="größer", empty=np.zeros((0, 3)), cells=cells)
np.savez("plain.npz", **arrays)
np.savez_compressed("compressed.npz", **arrays)

for name, a in [("real", A), ("complex", Z)]:
    for layout in ["csc", "csr", "coo"]:
        sp.save_npz(f"{name}-{layout}.npz", sp.coo_matrix(a).asformat(layout))
    sio.mmwrite(f"{name}-dense.mtx", a)
    sio.mmwrite(f"{name}-sparse.mtx", sp.coo_matrix(a))
    np.savetxt(f"{name}.txt", a)
    np.savetxt(f"{name}.csv.gz", a, delimiter=",", header="x, y, z")

square = Z.T @ A
for name, a in [("symmetric", A.T @ A), ("skew-symmetric", square.imag - square.imag.T),
                ("hermitian", square + square.conj().T)]:
    np.save(f"{name}.npy", a)
    sio.mmwrite(f"{name}-dense.mtx", a, symmetry=name)
    sio.mmwrite(f"{name}-sparse.mtx", sp.coo_matrix(a), symmetry=name)

plant = dict(A=[[0, 1], [-2, 0.1]], B=np.array([0, 1.0]), Q=np.eye(2), R=0.5, unused=cells)
sio.savemat("plant.mat", plant)
sio.savemat("plant-struct.mat", dict(sys=dict(A=plant["A"], B=plant["B"]), Q=np.eye(2), R=0.5))
sio.savemat("plant-sparse.mat", dict(plant, A=sp.csc_matrix(plant["A"]), E=np.zeros((0, 0))))
np.savez("plant.npz", **plant)

factors = [np.array([[1, 2], [3, 4.0]]), np.array([[0, 1], [-1, 0.5]]), np.diag([2, 0.25])]
signs = [1, -1, 1]
listed = np.empty(3, object)
listed[:] = factors
sio.savemat("factors-3d.mat", dict(factors=np.stack(factors, axis=-1), signs=signs))
sio.savemat("factors-cells.mat", dict(factors=listed, signs=signs))
np.savez("factors.npz", factors=factors, signs=signs)
sio.savemat("list-of-two.mat", dict(factors=factors[:2]))
np.savez("unnamed.npz", *factors)
