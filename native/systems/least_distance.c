#include "systems/least_distance.h"

#include "dense/lu.h"
#include "kernels/gemm.h"

// The minimizer of ½λᵀKλ − hᵀλ among the λ that vanish off the active set.
static void minimize_on(Job *job, Matrix k, Matrix h, const bool *active, Matrix target) {
  Mark start = mark(job);
  Index *chosen = NEW(job, Index, k.rows), count = 0;
  for (Index i = 0; i < k.rows; i++)
    if (active[i]) chosen[count++] = i;
  Matrix part = new_uninitialized(job, count, count, REAL), x = new_matrix(job, count, 1, REAL);
  for (Index j = 0; j < count; j++) {
    AT(x, j, 0) = AT(h, chosen[j], 0);
    for (Index i = 0; i < count; i++) AT(part, i, j) = AT(k, chosen[i], chosen[j]);
  }
  lu_solve(job, LEFT, PLAIN, lu_factor(job, part), x);
  set_zero(target);
  for (Index j = 0; j < count; j++) AT(target, chosen[j], 0) = AT(x, j, 0);
  release(job, start);
}

// Moves the weights toward the target until one reaches 0, which then leaves the active set.
// Returns false if none did.
static bool step_to_bound(Matrix weights, Matrix target, bool *active) {
  double share = 1;
  Index leaving = -1;
  for (Index i = 0; i < weights.rows; i++) {
    double from = AT(weights, i, 0), to = AT(target, i, 0);
    if (to >= 0 || from / (from - to) >= share) continue;
    share = from / (from - to);
    leaving = i;
  }
  for (Index i = 0; i < weights.rows; i++) {
    double moved = (1 - share) * AT(weights, i, 0) + share * AT(target, i, 0);
    AT(weights, i, 0) = i == leaving ? 0 : larger(moved, 0);
  }
  if (leaving >= 0) active[leaving] = false;
  return leaving >= 0;
}

void solve_least_distance(Job *job, Matrix normals, Matrix h, Matrix weights) {
  Index count = h.rows;
  Mark start = mark(job);
  Matrix k = new_product(job, TRANSPOSED, normals, PLAIN, normals);
  add_to_diagonal(c_real(64 * EPSILON), k); // keeps it definite when normals repeat
  Matrix target = new_copy(job, h), shortfall = new_copy(job, h);
  bool *active = NEW(job, bool, count);
  for (Index i = 0; i < count; i++) active[i] = AT(weights, i, 0) > 0;

  for (Index step = 0; step < 10 * count; step++) {
    checkpoint(job);
    minimize_on(job, k, h, active, target);
    if (step_to_bound(weights, target, active)) continue;
    copy_matrix(h, shortfall);
    gemm(job, -1, PLAIN, k, PLAIN, weights, 1, shortfall);
    Index entering = -1;
    double worst = 16 * EPSILON * largest_entry(weights);
    for (Index i = 0; i < count; i++)
      if (!active[i] && AT(shortfall, i, 0) > worst) worst = AT(shortfall, entering = i, 0);
    if (entering < 0) break;
    active[entering] = true;
  }
  release(job, start);
}
