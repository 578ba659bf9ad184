#include "hamiltonian/side.h"

#include "kernels/gemm.h"
#include "kernels/passage.h"
#include "kernels/two_sided.h"

void fold_columns(Matrix a) { reverse_columns(trailing(a, 0, a.cols / 2)); }

void fold_form(Matrix a) {
  fold_columns(a);
  reverse_rows(trailing(a, a.rows / 2, 0));
}

static Matrix new_optional_copy(Job *job, Matrix a) { return is_present(a) ? new_copy(job, a) : a; }

ShhSide new_side_copy(Job *job, ShhSide side) {
  return (ShhSide){new_optional_copy(job, side.a), new_optional_copy(job, side.d),
                   new_optional_copy(job, side.x), new_optional_copy(job, side.t),
                   new_optional_copy(job, side.u)};
}

void finish_side(Job *job, ShhSide side, const Matrix *bases) {
  Matrix triangles[2];
  Index depth = side_triangles(side, triangles), n = side.x.cols / 2;
  if (depth > 0) {
    if (depth == 1) mirror_upper(side.d, -1);
    multiply_in_place(job, LEFT, TRANSPOSED, bases[depth - 1], side.d);
    multiply_in_place(job, RIGHT, PLAIN, bases[0], side.d);
    if (depth == 1) make_skew_hermitian(side.d);
    fold_columns(side.x);
  }
  if (depth == 2) multiply_in_place(job, RIGHT, PLAIN, bases[1], side.u);
  multiply_in_place(job, RIGHT, PLAIN, bases[depth], column_range(side.x, 0, n));
  multiply_in_place(job, RIGHT, PLAIN, bases[0], column_range(side.x, n, n));
}

// A chain on the second half, from the indices 0 to n − 1 of that half to folded ones, or back.
static Chain refolded(Chain chain, Index n) {
  return (Chain){chain.rotations, 2 * n - 1 - chain.first, -chain.step, chain.count};
}

static inline void rotate_entries(double *x, double *y, Rotation g) {
  double first = *x, second = *y;
  *x = g.c * first + g.s.re * second;
  *y = g.c * second - g.s.re * first;
}

// The plane (n − 1, 2n − 1) needs no repair: the 2×2 core of S there is a multiple of I, and only
// the last columns of A and D mix.
static void rotate_middle(ShhSide side, Rotation g) {
  Index last = side.a.rows - 1;
  for (Index i = 0; i < last; i++) rotate_entries(&AT(side.a, i, last), &AT(side.d, i, last), g);
}

// In a factor that plane fills the entry (2n − 1, n − 1), and the same plane of U clears it.
static void rotate_factored_middle(ShhSide side, Rotation g) {
  Index n = side.a.rows, last = n - 1;
  Matrix a = side.a, d = side.d, t = side.t;
  for (Index i = 0; i < n; i++) rotate_entries(&AT(a, i, last), &AT(d, i, last), g);
  double fill = 0;
  rotate_entries(&fill, &AT(t, last, last), g);
  Rotation w = real_rotation_toward(AT(a, last, last), fill);
  rotate_entries(&AT(a, last, last), &fill, w);
  for (Index j = 0; j < n; j++) rotate_entries(&AT(d, last, j), &AT(t, j, last), w);
  for (Index i = 0; is_present(side.u) && i < n; i++)
    rotate_entries(&AT(side.u, i, last), &AT(side.u, n + i, last), inverse_rotation(w));
}

// Passes a chain on the first half of X (RIGHT) or on the second (LEFT) through the triangles, and
// returns the chain that repairs them, on the other half.
static Chain repair(Job *job, ShhSide side, Side entry, Chain chain, Rotation *out) {
  if (!is_present(side.t)) {
    Chain result = pass_chain(job, side.a, entry, chain, out);
    rotate_skew_upper(job, side.d, entry == RIGHT ? result : chain);
    return result;
  }
  Rotation *rotations = allocate_uninitialized(job, chain.count, sizeof(Rotation));
  Chain between = pass_chain(job, entry == RIGHT ? side.a : side.t, entry, chain, rotations);
  Chain result = pass_chain(job, entry == RIGHT ? side.t : side.a, entry, between, out);
  rotate_both_sides(job, side.d, between, entry == RIGHT ? result : chain);
  rotate_columns(job, side.u, &between, 1);
  return result;
}

// The first half of X acts on the columns of A and the second on its rows, so a chain in either
// half is repaired by one in the other. The first repair mixes entries of v that are yet to be
// cleared, and the second mixes zeros.
Funnel funnel(Job *job, ShhSide side, Matrix v, Index s) {
  Index n = side.a.rows, count = n - 1 - s;
  Rotation *rotations = allocate_uninitialized(job, 4 * count + 1, sizeof(Rotation));

  Chain first_half = {rotations, s, 1, count};
  gather_weight(first_half, v);
  Chain first_repair = repair(job, side, RIGHT, first_half, rotations + count);
  rotate_vector(v, refolded(first_repair, n));

  Chain onward = {rotations + 2 * count, n - 1, 1, count + 1};
  gather_weight(onward, v);
  (is_present(side.t) ? rotate_factored_middle : rotate_middle)(side, onward.rotations[0]);
  Chain second_half = refolded(subchain(onward, 1, count), n);
  Chain second_repair = repair(job, side, LEFT, second_half, rotations + 3 * count + 1);

  Funnel result = {{first_half, refolded(first_repair, n), onward, second_repair}};
  rotate_columns(job, side.x, result.chains, FUNNEL_CHAINS);
  return result;
}
