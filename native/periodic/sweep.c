// The sweeps that need no shift polynomial.
#include "periodic/sweep.h"

#include "periodic/circuit.h"

void corner_sweep(Job *job, PeriodicProduct *p, Index first, Scaled x, Scaled y) {
  int unit = scaled_add(scaled_of(c_real(c_abs1(x.mantissa)), x.exponent),
                        scaled_of(c_real(c_abs1(y.mantissa)), y.exponent))
                 .exponent;
  Rotation g = rotation_toward(scaled_in_units(x, unit), scaled_in_units(y, unit));
  rotate_row_pair(trailing(p->factors[0], 0, first), first, first + 1, g);
  complete_circuit(job, p, (Chain){&g, first, 1, 1}, first + 2);
}

void unshifted_sweep(Job *job, PeriodicProduct *p, Index first, Index last) {
  Mark start = mark(job);
  Matrix h = p->factors[0];
  Chain chain = {NEW(job, Rotation, last - first), first, 1, last - first};
  for (Index j = first; j < last; j++) {
    Rotation g = chain.rotations[j - first] = rotation_toward(entry(h, j, j), entry(h, j + 1, j));
    rotate_row_pair(trailing(h, 0, j), j, j + 1, g);
    set_entry(h, j + 1, j, c_real(0));
  }
  complete_circuit(job, p, chain, last + 1);
  release(job, start);
}

// Takes a rotation of the lines (j, j + 1) from space `from` back to space `to` ≤ `from`, where
// `period` stands for space 0. It is applied to the bases of both, and to the factors between.
static Rotation send_back(Job *job, PeriodicProduct *p, Index from, Index to, Index j, Rotation g) {
  for (Index space = from; space >= to; space--) {
    Matrix q = basis_of(p, space % p->period);
    if (is_present(q)) rotate_column_pair(q, j, j + 1, g);
    if (space == to) break;
    g = pass_rotation(job, p->factors[space - 1], p->signs[space - 1] > 0 ? LEFT : RIGHT, j, g);
  }
  return g;
}

// Clears H(i, j) by a rotation of the columns (j, j + 1). It dies in factor k, whose entries
// (j + 1, j) and (j + 1, j + 1) are both zero.
static void clear_toward_zero(Job *job, PeriodicProduct *p, Index k, Index i, Index j) {
  Matrix h = p->factors[0];
  Rotation g = flipped_rotation(column_rotation_toward(entry(h, i, j + 1), entry(h, i, j)));
  rotate_column_pair(row_range(h, 0, i + 1), j, j + 1, g);
  set_entry(h, i, j, c_real(0));
  g = send_back(job, p, p->period, k + 1, j, g);
  rotate_column_pair(row_range(p->factors[k], 0, j + 1), j, j + 1, g);
}

void deflate_infinite(Job *job, PeriodicProduct *p, Index first, Index last, Index k, Index j) {
  Matrix h = p->factors[0], t = p->factors[k];
  for (Index i = j; i < last; i++) {
    Rotation g = rotation_toward(entry(t, i, i + 1), entry(t, i + 1, i + 1));
    rotate_row_pair(trailing(t, 0, i + 1), i, i + 1, g);
    set_entry(t, i + 1, i + 1, c_real(0));
    g = send_back(job, p, k, 1, i, g);
    rotate_row_pair(trailing(h, 0, max_index(first, i - 1)), i, i + 1, g);
    if (i > first) clear_toward_zero(job, p, k, i + 1, i - 1);
  }
  clear_toward_zero(job, p, k, last, last - 1);
  checkpoint(job);
}
