#include "hamiltonian/side.h"

#include "kernels/passage.h"

void fold_columns(Matrix a) { reverse_columns(trailing(a, 0, a.cols / 2)); }

void fold_form(Matrix a) {
  fold_columns(a);
  reverse_rows(trailing(a, a.rows / 2, 0));
}

static Matrix new_optional_copy(Job *job, Matrix a) { return is_present(a) ? new_copy(job, a) : a; }

ShhSide new_side_copy(Job *job, ShhSide side) {
  return (ShhSide){new_copy(job, side.a), new_copy(job, side.d), new_optional_copy(job, side.x),
                   new_optional_copy(job, side.t), new_optional_copy(job, side.u)};
}

// A chain on the second half, from the indices 0 to n − 1 of that half to folded ones, or back.
static Chain refolded(Chain chain, Index n) {
  return (Chain){chain.rotations, 2 * n - 1 - chain.first, -chain.step, chain.count};
}

// D := WᵀDW for a chain on the indices from s on.
static void rotate_skew(Job *job, Matrix d, Index s, Chain chain) {
  rotate_columns(job, d, &chain, 1);
  rotate_rows(job, trailing(d, 0, s), &chain, 1);
}

static void rotate_vector(Matrix v, Chain chain) {
  double *x = &AT(v, chain.first, 0), carried = *x;
  for (Index i = 0; i < chain.count; i++, x += chain.step) {
    double c = chain.rotations[i].c, s = chain.rotations[i].s.re, y = x[chain.step];
    *x = c * carried + s * y;
    carried = c * y - s * carried;
  }
  *x = carried;
}

// The plane (n − 1, 2n − 1) needs no repair: the 2×2 core of S there is a multiple of I, and only
// the last columns of A and D mix.
static void rotate_middle(ShhSide side, Rotation g) {
  Index last = side.a.rows - 1;
  for (Index i = 0; i < last; i++) {
    double x = AT(side.a, i, last), y = AT(side.d, i, last);
    AT(side.a, i, last) = g.c * x + g.s.re * y;
    AT(side.d, i, last) = g.c * y - g.s.re * x;
    AT(side.d, last, i) = -AT(side.d, i, last);
  }
  AT(side.d, last, last) = 0;
}

// The first half of X acts on the columns of A and the second on its rows, so a chain in either
// half is repaired by one in the other. The first repair mixes entries of v that are yet to be
// cleared, and the second mixes zeros.
Funnel funnel(Job *job, ShhSide side, Matrix v, Index s) {
  Index n = side.a.rows, count = n - 1 - s;
  Rotation *rotations = allocate_uninitialized(job, 4 * count + 1, sizeof(Rotation));

  Chain first_half = {rotations, s, 1, count};
  gather_weight(first_half, v);
  Chain first_repair = pass_chain(job, side.a, RIGHT, first_half, rotations + count);
  rotate_skew(job, side.d, s, first_repair);
  rotate_vector(v, refolded(first_repair, n));

  Chain onward = {rotations + 2 * count, n - 1, 1, count + 1};
  gather_weight(onward, v);
  rotate_middle(side, onward.rotations[0]);
  Chain second_half = refolded(subchain(onward, 1, count), n);
  Chain second_repair = pass_chain(job, side.a, LEFT, second_half, rotations + 3 * count + 1);
  rotate_skew(job, side.d, s, second_half);

  Funnel result = {{first_half, refolded(first_repair, n), onward, second_repair}};
  rotate_columns(job, side.x, result.chains, FUNNEL_CHAINS);
  return result;
}
