#include "hamiltonian/symplectic_reflector.h"

#include "kernels/gemm.h"

// Line 2j + half of the interleaved order is line j + half · n of the plain one.
static void permute_plane(Side side, bool forward, Matrix a, double *buffer) {
  Index order = side == LEFT ? a.rows : a.cols, n = order / 2;
  Index step = side == LEFT ? 1 : a.ld, across = side == LEFT ? a.ld : 1;
  for (Index k = 0; k < (side == LEFT ? a.cols : a.rows); k++) {
    double *line = a.re + k * across;
    for (Index i = 0; i < order; i++) buffer[i] = line[i * step];
    for (Index i = 0; i < order; i++) {
      Index plain = i / 2 + i % 2 * n;
      line[(forward ? i : plain) * step] = buffer[forward ? plain : i];
    }
  }
}

static void permute(Job *job, Side side, bool forward, Matrix a) {
  Mark start = mark(job);
  double *buffer = NEW(job, double, max_index(a.rows, a.cols));
  permute_plane(side, forward, a, buffer);
  if (a.im) permute_plane(side, forward, imaginary_part(a), buffer);
  release(job, start);
}

void interleave(Job *job, Side side, Matrix a) { permute(job, side, true, a); }
void deinterleave(Job *job, Side side, Matrix a) { permute(job, side, false, a); }

void copy_partner(Matrix x, Matrix y) {
  for (Index i = 0; i < x.rows; i += 2) {
    Complex upper = entry(x, i, 0), lower = entry(x, i + 1, 0);
    set_entry(y, i, 0, c_neg(c_conj(lower)));
    set_entry(y, i + 1, 0, c_conj(upper));
  }
}

BlockReflector new_symplectic_block(Job *job, Index order, Index capacity, Field field) {
  Matrix v = new_matrix(job, order, 2 * capacity, field);
  Matrix t = new_matrix(job, 2 * capacity, 2 * capacity, field);
  return (BlockReflector){column_range(v, 0, 0), block(t, 0, 0, 0, 0)};
}

// With ‖x‖ = 1 and Re x₀ ≥ 0, V has the columns x + e₀ and its partner, and T is the inverse of
// the adjoint of the first two rows of V, a quaternion of modulus between 1 and 2.
static void make_symplectic_reflector(Job *job, Matrix x, BlockReflector p) {
  if (largest_entry(trailing(x, 1, 0)) == 0) return;
  Matrix v = column(p.v, 0);
  copy_matrix(x, v);
  scale_by_power_of_two(-exponent_of(largest_entry(v)), v);
  scale_matrix(copysign(1 / frobenius_norm(job, v), AT(v, 0, 0)), v);
  AT(v, 0, 0) += 1;
  copy_partner(v, column(p.v, 1));
  copy_matrix(row_range(p.v, 0, 2), p.t);
  scale_matrix(1 / (c_abs2(entry(v, 0, 0)) + c_abs2(entry(v, 1, 0))), p.t);
}

BlockReflector append_symplectic_reflector(Job *job, BlockReflector *p, Matrix x) {
  Index first = p->v.rows - x.rows, count = p->v.cols;
  p->v.cols = p->t.rows = p->t.cols = count + 2;
  BlockReflector last = {trailing(p->v, first, count), trailing(p->t, count, count)};
  make_symplectic_reflector(job, x, last);

  // (I − V₁T₁V₁ᴴ)(I − V₂T₂V₂ᴴ) has −T₁V₁ᴴV₂T₂ above T₂.
  Mark start = mark(job);
  Matrix overlap = new_product(job, ADJOINT, block(p->v, first, 0, x.rows, count), PLAIN, last.v);
  gemm(job, -1, PLAIN, block(p->t, 0, 0, count, count), PLAIN,
       new_product(job, PLAIN, overlap, PLAIN, last.t), 0, block(p->t, 0, count, count, 2));
  release(job, start);
  return last;
}
