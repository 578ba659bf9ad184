// The two orthogonal methods (Varga, 2005). With the costate μ_k = X_kE_{k−1}x_k, an optimal path
// obeys
//
//   R_ku_k + S_kᴴx_k = −B_kᴴμ_{k+1},
//   B_ku_k + A_kx_k = E_kx_{k+1},
//   −S_ku_k − Q_kx_k + E_{k−1}ᴴμ_k = A_kᴴμ_{k+1},
//
// and X is read off the paths that decay.
#include "equations/periodic/riccati_parts.h"

#include "dense/division.h"
#include "dense/joined.h"
#include "dense/qr.h"
#include "dense/scaling.h"
#include "kernels/gemm.h"
#include "periodic/regularity.h"
#include "periodic/reorder.h"

// M z_k = L z_{k+1} for z = (x, μ/size).
typedef struct {
  Matrix m, l;
} Pair;

static void place(Job *job, double alpha, Op op, Matrix a, Matrix whole, Index i, Index j) {
  Matrix target = block(whole, i, j, rows_of(op, a), cols_of(op, a));
  copy_op(job, op, a, target);
  if (alpha != 1) scale_matrix(alpha, target);
}

static void place_e(Job *job, PeriodicSystem s, Index k, Op op, Matrix whole, Index i, Index j) {
  if (s.e)
    place(job, 1, op, s.e[k], whole, i, j);
  else
    set_identity(block(whole, i, j, s.a[k].rows, s.a[k].rows));
}

// The three equations, with the columns of u_k, x_k, μ_k, x_{k+1} and μ_{k+1}.
static Matrix new_extended_pair(Job *job, const PreparedRiccati *p, Index k) {
  const PeriodicRiccati *problem = &p->problem;
  PeriodicSystem s = problem->system;
  Index m = s.b[k].cols, n = s.a[k].cols, next = s.a[k].rows, later = m + 2 * n;
  Matrix all = new_matrix(job, m + next + n, later + 2 * next, system_field(s));
  place(job, 1 / p->size, PLAIN, problem->r[k], all, 0, 0);
  place(job, -1, ADJOINT, s.b[k], all, 0, later + next);
  place(job, 1, PLAIN, s.b[k], all, m, 0);
  place(job, 1, PLAIN, s.a[k], all, m, m);
  place_e(job, s, k, PLAIN, all, m, later);
  place(job, -1 / p->size, PLAIN, problem->q[k], all, m + next, m);
  place_e(job, s, step_before(s, k), ADJOINT, all, m + next, m + n);
  place(job, 1, ADJOINT, s.a[k], all, m + next, later + next);
  if (problem->s) {
    place(job, 1 / p->size, ADJOINT, problem->s[k], all, 0, m);
    place(job, -1 / p->size, PLAIN, problem->s[k], all, m + next, 0);
  }
  for (Index j = 0; j < m; j++) { // the unit of each input is free
    double weight = larger(largest_entry(column(s.b[k], j)), sqrt(fabs(AT(all, j, j))));
    scale_matrix(1 / nearest_power_of_two(weight), row(all, j));
    scale_matrix(1 / nearest_power_of_two(weight), column(all, j));
  }
  return all;
}

// Eliminates the unknowns of the first `count` columns, and as many equations.
static Matrix eliminate(Job *job, Matrix equations, Index count) {
  qr_apply(job, LEFT, ADJOINT, qr_factor(job, column_range(equations, 0, count)),
           trailing(equations, 0, count));
  return trailing(equations, count, count);
}

// Without u_k, which takes the trivial infinite multipliers with it.
static Pair new_pair(Job *job, const PreparedRiccati *p, Index k) {
  PeriodicSystem s = p->problem.system;
  Matrix both = eliminate(job, new_extended_pair(job, p, k), s.b[k].cols);
  Index width = 2 * states_at(s, k);
  return (Pair){column_range(both, 0, width), trailing(both, 0, width)};
}

static PeriodicSystem new_pairs(Job *job, const PreparedRiccati *p) {
  Index period = p->problem.system.period;
  PeriodicSystem pairs = {period, NEW(job, Matrix, period), NEW(job, Matrix, period), NULL, NULL};
  for (Index k = 0; k < period; k++) {
    Pair pair = new_pair(job, p, k);
    pairs.a[k] = pair.m;
    pairs.e[k] = pair.l;
    checkpoint(job);
  }
  return pairs;
}

// The Schur form with the stable half of the core first.
static CoreSchur ordered_form(Job *job, PeriodicSystem pairs) {
  CoreSchur f = symplectic_core_schur(job, pairs, SCHUR_FORM);
  int *keys = NEW(job, int, f.core.order);
  Index outside = 0;
  for (Index i = 0; i < f.core.order; i++)
    outside += keys[i] = !(scaled_log2(f.multipliers[i]) < 0);
  if (2 * outside != f.core.order)
    fail(job, NO_CONVERGENCE, "the multipliers do not split evenly at the unit circle");
  if (!sort_schur_form(job, &f.core, keys))
    fail(job, NO_CONVERGENCE, "the stable multipliers could not be moved past the unstable ones");
  return f;
}

// X_k = size · Z₂(E_{k−1}Z₁)⁻¹ from the stable subspace [Z₁; Z₂] at the form's step `step`.
static void read_solution(Job *job, const PreparedRiccati *p, const CoreSchur *f, Index step,
                          Index k, Matrix x) {
  PeriodicSystem s = p->problem.system;
  Mark start = mark(job);
  Matrix z = new_beside(job, f->null_bases[step],
                        column_range(state_basis(f, step), 0, f->core.order / 2));
  Matrix top = row_range(z, 0, x.rows);
  if (s.e) top = new_product(job, PLAIN, s.e[step_before(s, k)], PLAIN, top);
  Matrix quotient = new_quotient(job, row_range(z, x.rows, x.rows), top);
  if (!is_present(quotient)) fail(job, NO_CONVERGENCE, "the stable subspace is not a graph");
  copy_matrix(quotient, x);
  scale_matrix(p->size, x);
  make_hermitian(x);
  release(job, start);
}

Index solve_by_periodic_qz(Job *job, const PreparedRiccati *p, Matrix *x) {
  CoreSchur f = ordered_form(job, new_pairs(job, p));
  for (Index k = 0; k < p->problem.system.period; k++) read_solution(job, p, &f, k, k, x[k]);
  return p->narrowest;
}

// The pair of two pairs in succession, from which the z between them is eliminated.
static Pair collapse(Job *job, Pair earlier, Pair later) {
  Index middle = later.m.cols, first = earlier.m.cols, top = earlier.m.rows;
  Matrix all =
      new_matrix(job, top + later.m.rows, middle + first + later.l.cols, field_of(later.m));
  place(job, -1, PLAIN, earlier.l, all, 0, 0);
  place(job, 1, PLAIN, earlier.m, all, 0, middle);
  place(job, 1, PLAIN, later.m, all, top, 0);
  place(job, 1, PLAIN, later.l, all, top, middle + first);
  Matrix both = eliminate(job, all, middle);
  return (Pair){column_range(both, 0, first), trailing(both, 0, first)};
}

static Pair keep_pair(Pair pair, Matrix storage) {
  Pair kept = {block(storage, 0, 0, pair.m.rows, pair.m.cols),
               block(storage, 0, pair.m.cols, pair.l.rows, pair.l.cols)};
  copy_matrix(pair.m, kept.m);
  copy_matrix(pair.l, kept.l);
  return kept;
}

Index solve_by_collapsing(Job *job, const PreparedRiccati *p, Matrix *x) {
  PeriodicSystem s = p->problem.system;
  Index k = p->narrowest, rows = states_at(s, k) + most_states(s);
  Matrix storage = new_uninitialized(job, rows, 2 * rows, system_field(s));
  Pair whole = new_pair(job, p, k);
  for (k = step_after(s, k); k != p->narrowest; k = step_after(s, k)) {
    Mark start = mark(job);
    whole = keep_pair(collapse(job, whole, new_pair(job, p, k)), storage);
    release(job, start);
    checkpoint(job);
  }
  CoreSchur f = ordered_form(job, (PeriodicSystem){.period = 1, .a = &whole.m, .e = &whole.l});
  read_solution(job, p, &f, 0, k, x[k]);
  return k;
}

// Whether both an M_k and an L_k have next to nothing in the 1×1 block at i.
static bool is_nearly_indeterminate(const PeriodicProduct *core, Index i) {
  bool vanishes[2] = {false, false};
  for (Index j = 0; j < core->period; j++) {
    Matrix m = core->factors[j - j % 2], l = core->factors[j - j % 2 + 1];
    double size = larger(largest_entry(m), largest_entry(l));
    vanishes[j % 2] |= c_abs(entry(core->factors[j], i, i)) <= 1e-13 * size;
  }
  return vanishes[0] && vanishes[1];
}

Scaled critical_multiplier(Job *job, const PreparedRiccati *p) {
  Mark start = mark(job);
  CoreSchur f = symplectic_core_schur(job, new_pairs(job, p), SCHUR_FORM);
  Scaled nearest = {c_real(0), 0};
  for (Index i = 0; i < f.core.order; i += block_order(&f.core, i)) {
    if (block_order(&f.core, i) == 1 && is_nearly_indeterminate(&f.core, i))
      nearest.mantissa = c_real(NAN);
    if (fabs(scaled_log2(f.multipliers[i])) < fabs(scaled_log2(nearest)))
      nearest = f.multipliers[i];
  }
  if (f.core.order > 0 && has_free_input(job, &p->problem) &&
      distance_at_some_point(job, &f.core) <= 10 * (double)f.core.order * EPSILON)
    nearest.mantissa = c_real(NAN);
  release(job, start);
  return nearest;
}
