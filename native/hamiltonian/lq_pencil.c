#include "hamiltonian/lq_pencil.h"

#include "hamiltonian/symplectic_unit.h"

static ShhPencil new_zero_pencil(Job *job, Index order, Field field) {
  return (ShhPencil){.s = new_matrix(job, order, order, field),
                     .h = new_matrix(job, order, order, field),
                     .balance = true};
}

// A weight for an added variable that upsets no norm.
static double typical_weight(Matrix a) {
  double largest = largest_entry(a);
  return largest > 0 ? largest : 1;
}

// Puts A at (i, j) and sign · Aᴴ at (j, i).
static void place_pair(Job *job, Matrix a, double sign, Matrix whole, Index i, Index j) {
  Matrix mirror = block(whole, j, i, a.cols, a.rows);
  copy_matrix(a, block(whole, i, j, a.rows, a.cols));
  copy_op(job, ADJOINT, block(whole, i, j, a.rows, a.cols), mirror);
  scale_matrix(sign, mirror);
}

ShhPencil new_lq_pencil(Job *job, LqData data) {
  Index n = data.a.rows, m = data.b.cols, m1 = (m + 1) / 2, half = n + m1;
  bool any_complex = data.a.im || data.b.im || data.q.im || data.r.im || data.s.im || data.e.im;
  ShhPencil pencil = new_zero_pencil(job, 2 * half, any_complex ? COMPLEX : REAL);

  Matrix e = block(pencil.s, 0, 0, n, n);
  if (is_present(data.e))
    copy_matrix(data.e, e);
  else
    set_identity(e);
  copy_op(job, ADJOINT, e, block(pencil.s, half, half, n, n));

  // JᵀH is the Hermitian [Q 0 Aᴴ S; …] with the inputs in two groups.
  Matrix form = pencil.h;
  const Index first[2] = {0, m1}, count[2] = {m1, m - m1}, at[2] = {n, half + n};
  copy_matrix(data.q, block(form, 0, 0, n, n));
  place_pair(job, data.a, 1, form, half, 0);
  for (int k = 0; k < 2; k++) {
    place_pair(job, column_range(data.b, first[k], count[k]), 1, form, half, at[k]);
    if (is_present(data.s))
      place_pair(job, column_range(data.s, first[k], count[k]), 1, form, 0, at[k]);
    for (int l = 0; l < 2; l++)
      copy_matrix(block(data.r, first[k], first[l], count[k], count[l]),
                  block(form, at[k], at[l], count[k], count[l]));
  }
  if (m % 2 != 0) AT(form, 2 * half - 1, 2 * half - 1) = typical_weight(data.r);
  multiply_by_j(LEFT, PLAIN, form);
  return pencil;
}

LqRows split_lq_rows(Job *job, Matrix basis, Index states, Index inputs) {
  Index m1 = (inputs + 1) / 2, half = states + m1;
  LqRows rows = {row_range(basis, 0, states), row_range(basis, half, states),
                 new_uninitialized(job, inputs, basis.cols, field_of(basis))};
  copy_matrix(row_range(basis, states, m1), row_range(rows.input, 0, m1));
  copy_matrix(row_range(basis, half + states, inputs - m1), trailing(rows.input, m1, 0));
  return rows;
}

ShhPencil new_even_pencil(Job *job, Matrix n, Matrix m) {
  Index order = n.rows;
  ShhPencil pencil = new_zero_pencil(job, order + order % 2, common_field(n, m));
  copy_matrix(n, block(pencil.s, 0, 0, order, order));
  copy_matrix(m, block(pencil.h, 0, 0, order, order));
  if (order % 2 != 0) AT(pencil.h, order, order) = typical_weight(m);
  multiply_by_j(LEFT, PLAIN, pencil.s);
  multiply_by_j(LEFT, PLAIN, pencil.h);
  return pencil;
}
