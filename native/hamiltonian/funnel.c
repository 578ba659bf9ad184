#include "hamiltonian/funnel.h"

#include "kernels/kernels.h"
#include "kernels/passage.h"
#include "kernels/two_sided.h"

static inline void rotate_entries(double *x, double *y, Rotation g) {
  double first = *x, second = *y;
  *x = g.c * first + g.s.re * second;
  *y = g.c * second - g.s.re * first;
}

void rotate_middle(Matrix a, Matrix d, Index rows, Rotation g) {
  Index last = a.cols - 1;
  for (Index i = 0; i < rows; i++) rotate_entries(&AT(a, i, last), &AT(d, i, last), g);
}

// In a factor that plane fills the entry (2n − 1, n − 1), and the same plane of U clears it.
static void rotate_factored_middle(ShhSide side, Rotation g) {
  Index n = side.a.rows, last = n - 1;
  Matrix a = side.a, d = side.d, t = side.t;
  rotate_middle(a, d, n, g);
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
  if (!is_present(side.t)) return pass_in_one(job, side.a, side.d, chain, out);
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
  Rotation *rotations =
      (job->threads > 1 ? allocate : allocate_uninitialized)(job, 4 * count + 1, sizeof(Rotation));

  Chain first_half = {rotations, s, 1, count};
  gather_weight(job, first_half, v);
  Chain first_repair = repair(job, side, RIGHT, first_half, rotations + count);
  rotate_vector(v, refolded(first_repair, n));

  Chain onward = {rotations + 2 * count, n - 1, 1, count + 1};
  gather_weight(job, onward, v);
  if (is_present(side.t))
    rotate_factored_middle(side, onward.rotations[0]);
  else
    rotate_middle(side.a, side.d, n - 1, onward.rotations[0]);
  Chain second_half = refolded(subchain(onward, 1, count), n);
  Chain second_repair = repair(job, side, LEFT, second_half, rotations + 3 * count + 1);

  Funnel result = {{first_half, refolded(first_repair, n), onward, second_repair}};
  rotate_columns(job, side.x, result.chains, FUNNEL_CHAINS);
  return result;
}

void funnel_vector(const Job *job, Matrix v, const Funnel *w) {
  Chain middle = w->chains[SECOND_OUTWARD];
  job->host.kernels->rotate_vector_twice(
      v.re, (Chain[]){w->chains[FIRST_INWARD], w->chains[SECOND_INWARD]}, false);
  rotate_entries(v.re + middle.first, v.re + middle.first + 1, middle.rotations[0]);
  job->host.kernels->rotate_vector_twice(
      v.re, (Chain[]){w->chains[FIRST_OUTWARD], past_the_middle(w)}, false);
}

void unfunnel_vector(const Job *job, Matrix v, const Funnel *w) {
  Chain middle = w->chains[SECOND_OUTWARD];
  job->host.kernels->rotate_vector_twice(
      v.re, (Chain[]){w->chains[FIRST_OUTWARD], past_the_middle(w)}, true);
  rotate_entries(v.re + middle.first + 1, v.re + middle.first, middle.rotations[0]);
  job->host.kernels->rotate_vector_twice(
      v.re, (Chain[]){w->chains[FIRST_INWARD], w->chains[SECOND_INWARD]}, true);
}
