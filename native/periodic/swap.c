// The exchange of two adjacent diagonal blocks (Granat, Kågström and Kressner, 2007).
//
// Let each factor be [A B; 0 D] there. If AX_c − X_rD = −B, where c and r are the spaces of its
// columns and rows, then the ranges of [X_k; I] are the periodic subspace of the lower block, and
// the rotations that make [X_k; I] triangular move it to the top.
#include "kernels/entrywise.h"
#include "kernels/rotation.h"
#include "periodic/corner.h"
#include "periodic/cyclic.h"
#include "periodic/exchange.h"
#include "periodic/recurrence.h"
#include "periodic/reorder.h"

// What a swap may drop, in units of ε times the largest entry of the local factor: at the first
// try, and after corrections.
enum { FIRST_TOLERANCE = 6, LAST_TOLERANCE = 24, MOST_CORRECTIONS = 6 };

typedef struct {
  Index first, upper, lower, order;
} Place;

// The change of basis in one space: for each index of the lower block, a chain that lifts it past
// the upper block.
typedef struct {
  Rotation rotations[2][2];
} Lift;

static Matrix local_factor(const PeriodicProduct *p, Index k, Place at) {
  return block(p->factors[k], at.first, at.first, at.order, at.order);
}

// AX_c − X_rD = −B for factor k, with X in column-major order, or as (Re x, Im x).
static void set_sylvester_equation(CyclicEquation *e, int sign, Matrix a, Matrix b, Matrix d) {
  double(*on_columns)[MOST_CYCLIC_UNKNOWNS] = sign > 0 ? e->own : e->next;
  double(*on_rows)[MOST_CYCLIC_UNKNOWNS] = sign > 0 ? e->next : e->own;
  if (is_complex(a)) {
    set_complex_coefficient(on_columns, entry(a, 0, 0));
    set_complex_coefficient(on_rows, c_neg(entry(d, 0, 0)));
    e->rhs[0] = -b.re[0];
    e->rhs[1] = -b.im[0];
    return;
  }
  for (int i = 0; i < MOST_CYCLIC_UNKNOWNS; i++)
    for (int j = 0; j < MOST_CYCLIC_UNKNOWNS; j++) on_columns[i][j] = on_rows[i][j] = 0;
  for (Index j = 0; j < b.cols; j++)
    for (Index i = 0; i < b.rows; i++) {
      Index line = i + j * b.rows;
      for (Index t = 0; t < b.rows; t++) on_columns[line][t + j * b.rows] = AT(a, i, t);
      for (Index t = 0; t < b.cols; t++) on_rows[line][i + t * b.rows] = -AT(d, t, j);
      e->rhs[line] = -AT(b, i, j);
    }
}

static int unknown_count(const PeriodicProduct *p, Place at) {
  return is_complex(p->factors[0]) ? 2 : (int)(at.upper * at.lower);
}

// [X; I] = W[R; 0] with R upper triangular, and W ends in a lower triangle on the top right. So the
// new blocks are the old ones times triangles, and triangular factors stay so.
static Lift lift_of(const double *x, Place at, Field field) {
  Lift lift = {0};
  if (field == COMPLEX) {
    lift.rotations[0][0] = flipped_rotation(rotation_toward(complex_of(x[0], x[1]), c_real(1)));
    return lift;
  }
  double stack[2][4] = {{0}};
  for (Index j = 0; j < at.lower; j++) {
    for (Index i = 0; i < at.upper; i++) stack[j][i] = x[i + j * at.upper];
    stack[j][at.upper + j] = 1;
  }
  for (Index j = 0; j < at.lower; j++)
    for (Index step = 0; step < at.upper; step++) {
      Index i = at.upper + j - step - 1;
      Rotation g = real_rotation_toward(stack[j][i], stack[j][i + 1]);
      for (Index t = j; t < at.lower; t++) {
        double top = stack[t][i], bottom = stack[t][i + 1];
        stack[t][i] = g.c * top + g.s.re * bottom;
        stack[t][i + 1] = g.c * bottom - g.s.re * top;
      }
      lift.rotations[j][step] = flipped_rotation(g);
    }
  return lift;
}

static void find_lifts(const PeriodicProduct *p, Place at, CyclicEquation *equations, Lift *lifts) {
  for (Index k = 0; k < p->period; k++) {
    Matrix m = local_factor(p, k, at);
    set_sylvester_equation(equations + k, p->signs[k], block(m, 0, 0, at.upper, at.upper),
                           trailing(row_range(m, 0, at.upper), 0, at.upper),
                           trailing(m, at.upper, at.upper));
  }
  solve_cyclic_system(equations, p->period, unknown_count(p, at));
  for (Index k = 0; k < p->period; k++)
    lifts[k] = lift_of(equations[k].rhs, at, field_of(p->factors[0]));
}

// The same for 1×1 blocks, with each equation accurate in its own terms: over a long period the x_k
// can differ by more than the range of double. Returns false if the eigenvalues are both 0 or ∞.
static bool find_wide_lifts(Job *job, const PeriodicProduct *p, Place at, Lift *lifts) {
  ScalarEquation *equations = NEW(job, ScalarEquation, p->period);
  Scaled *x = NEW(job, Scaled, p->period);
  bool own_vanishes = false, next_vanishes = false;
  for (Index k = 0; k < p->period; k++) {
    Matrix m = local_factor(p, k, at);
    Scaled a = scaled_of(entry(m, 0, 0), 0), d = scaled_of(c_neg(entry(m, 1, 1)), 0);
    Scaled rhs = scaled_of(c_neg(entry(m, 0, 1)), 0);
    equations[k] = p->signs[k] > 0 ? (ScalarEquation){a, d, rhs} : (ScalarEquation){d, a, rhs};
    own_vanishes |= scaled_is_zero(equations[k].own);
    next_vanishes |= scaled_is_zero(equations[k].next);
  }
  if (own_vanishes && next_vanishes) return false;
  solve_scalar_cycle(equations, p->period, x);
  for (Index k = 0; k < p->period; k++) {
    int unit = (int)max_index(x[k].exponent, 0);
    lifts[k].rotations[0][0] = flipped_rotation(
        rotation_toward(scaled_in_units(x[k], unit), c_real(times_power_of_two(1, -unit))));
  }
  return true;
}

// A := AW for the at.order columns of A.
static void lift_columns(Job *job, Matrix a, Lift *lift, Place at) {
  Chain chains[2] = {{lift->rotations[0], at.upper, -1, at.upper},
                     {lift->rotations[1], at.upper + 1, -1, at.upper}};
  rotate_columns(job, a, chains, at.lower);
}

static ALWAYS_INLINE void lift_real_rows(Matrix a, Lift lift, int upper, int lower) {
  for (Index col = 0; col < a.cols; col++) {
    double x[4];
    for (int i = 0; i < upper + lower; i++) x[i] = AT(a, i, col);
    for (int j = 0; j < lower; j++)
      for (int step = 0; step < upper; step++) {
        Rotation g = lift.rotations[j][step];
        int i = upper + j - step;
        double carried = x[i], other = x[i - 1];
        x[i] = g.c * carried + g.s.re * other;
        x[i - 1] = g.c * other - g.s.re * carried;
      }
    for (int i = 0; i < upper + lower; i++) AT(a, i, col) = x[i];
  }
}

// A := WᴴA for the at.order rows of A, which are too few to repay the transposing kernel.
static void lift_rows(Matrix a, const Lift *lift, Place at) {
  if (at.order == 2)
    rotate_row_pair(a, 1, 0, lift->rotations[0][0]);
  else if (at.order == 4)
    lift_real_rows(a, *lift, 2, 2);
  else if (at.upper == 2)
    lift_real_rows(a, *lift, 2, 1);
  else
    lift_real_rows(a, *lift, 1, 2);
}

// Whether entry (i, j), below the diagonal, belongs to a 2×2 block of factor k after the swap.
static bool is_kept(const PeriodicProduct *p, Index k, Place at, Index i, Index j) {
  return k == p->hessenberg && (i < at.lower) == (j < at.lower);
}

// Whether all that the swap drops from m, its result for factor k, is within `bound`.
static bool is_swapped(const PeriodicProduct *p, Index k, Place at, Matrix m, double bound) {
  bool small = true;
  for (Index j = 0; j < at.order; j++)
    for (Index i = j + 1; i < at.order; i++)
      small &= is_kept(p, k, at, i, j) || c_abs1(entry(m, i, j)) <= bound;
  return small;
}

static void drop_remainder(const PeriodicProduct *p, Index k, Place at, Matrix m) {
  for (Index j = 0; j < at.order; j++)
    for (Index i = j + 1; i < at.order; i++)
      if (!is_kept(p, k, at, i, j)) set_entry(m, i, j, c_real(0));
}

// Up to its sign, the entry of W in the bottom left corner if the lower block is 1×1, and the
// conjugate of that in the top right corner if the upper one is: the product of the sines.
static Complex corner_of(const Lift *lift, Place at) {
  Complex sine = c_conj(lift->rotations[0][0].s);
  if (at.order == 2) return sine;
  return c_mul(sine, at.upper == 2 ? lift->rotations[0][1].s : lift->rotations[1][0].s);
}

// The 1×1 blocks of m from those of `old`, given the same corner of W in its two spaces.
static void keep_eigenvalues(Matrix old, Matrix m, Place at, Complex of_columns, Complex of_rows,
                             double bound) {
  Index last = at.order - 1;
  if (at.lower == 1)
    keep_eigenvalue(m, 0, entry(old, last, last), c_div(of_columns, of_rows), bound);
  if (at.upper == 1) keep_eigenvalue(m, last, entry(old, 0, 0), c_div(of_rows, of_columns), bound);
}

// Leaves the new local factors in the columns of `results`, unless one of them drops too much.
static bool try_lifts(Job *job, const PeriodicProduct *p, Place at, Lift *lifts, Matrix results) {
  for (Index k = 0; k < p->period; k++) {
    Matrix old = local_factor(p, k, at), m = column_range(results, k * at.order, at.order);
    Lift *on_columns = lifts + column_space(p, k), *on_rows = lifts + row_space(p, k);
    double size = DBL_MIN;
    for (Index j = 0; j < at.order; j++)
      for (Index i = 0; i < at.order; i++) {
        set_entry(m, i, j, entry(old, i, j));
        size = larger(size, c_abs1(entry(old, i, j)));
      }
    lift_rows(m, on_rows, at);
    lift_columns(job, m, on_columns, at);
    if (!is_swapped(p, k, at, m, FIRST_TOLERANCE * EPSILON * size)) return false;
    drop_remainder(p, k, at, m);
    if (at.order < 4)
      keep_eigenvalues(old, m, at, corner_of(on_columns, at), corner_of(on_rows, at),
                       LAST_TOLERANCE * EPSILON * size);
  }
  return true;
}

static void apply_lifts(Job *job, PeriodicProduct *p, Place at, Lift *lifts, Matrix results) {
  for (Index k = 0; k < p->period; k++) {
    Matrix a = p->factors[k], q = basis_of(p, k), m = local_factor(p, k, at);
    lift_columns(job, block(a, 0, at.first, at.first, at.order), lifts + column_space(p, k), at);
    lift_rows(trailing(row_range(a, at.first, at.order), 0, at.first + at.order),
              lifts + row_space(p, k), at);
    if (is_present(q)) lift_columns(job, column_range(q, at.first, at.order), lifts + k, at);
    for (Index j = 0; j < at.order; j++)
      for (Index i = 0; i < at.order; i++) set_entry(m, i, j, entry(results, i, k * at.order + j));
  }
}

// The rest is the second try, on a window that holds the two blocks alone.

static void rotate_space(PeriodicProduct *w, Index space, Index x, Index y, Rotation g) {
  Index before = previous_in_period(w, space);
  (w->signs[space] > 0 ? rotate_column_pair : rotate_row_pair)(w->factors[space], x, y, g);
  (w->signs[before] > 0 ? rotate_row_pair : rotate_column_pair)(w->factors[before], x, y, g);
  rotate_column_pair(w->bases[space], x, y, g);
}

// A Newton step: with the factors [D B; E A], the subspace is the range of [I; Y] for
// AY_c − Y_rD = −E.
static void correct_subspace(PeriodicProduct *w, Place at, CyclicEquation *equations) {
  for (Index k = 0; k < w->period; k++) {
    Matrix m = w->factors[k];
    set_sylvester_equation(equations + k, w->signs[k], trailing(m, at.lower, at.lower),
                           block(m, at.lower, 0, at.upper, at.lower),
                           block(m, 0, 0, at.lower, at.lower));
  }
  solve_cyclic_system(equations, w->period, unknown_count(w, at));
  for (Index k = 0; k < w->period; k++) {
    double storage[8];
    Field field = field_of(w->factors[0]);
    Matrix range = matrix_over(storage, at.order, at.lower, field);
    set_identity(range);
    copy_matrix(matrix_over(equations[k].rhs, at.upper, at.lower, field),
                trailing(range, at.lower, 0));
    for (Index j = 0; j < at.lower; j++)
      for (Index i = at.lower; i < at.order; i++) {
        Rotation g = rotation_toward(entry(range, j, j), entry(range, i, j));
        rotate_row_pair(range, j, i, g);
        rotate_space(w, k, j, i, g);
      }
  }
}

// Clears entry (i + 1, i) of each factor but the Hessenberg one, by a rotation in its later space.
static void restore_triangles(PeriodicProduct *w, Index i) {
  for (Index k = next_in_period(w, w->hessenberg); k != w->hessenberg; k = next_in_period(w, k)) {
    Matrix m = w->factors[k];
    Complex fill = entry(m, i + 1, i);
    if (w->signs[k] > 0)
      rotate_space(w, next_in_period(w, k), i, i + 1, rotation_toward(entry(m, i, i), fill));
    else
      rotate_space(w, next_in_period(w, k), i + 1, i,
                   column_rotation_toward(entry(m, i + 1, i + 1), fill));
  }
}

static double last_bound(const PeriodicProduct *p, Index k, Place at) {
  return LAST_TOLERANCE * EPSILON * larger(DBL_MIN, largest_entry(local_factor(p, k, at)));
}

static bool settle_window(const PeriodicProduct *p, Place at, PeriodicProduct *w) {
  if (at.lower == 2) restore_triangles(w, 0);
  if (at.upper == 2) restore_triangles(w, at.lower);
  for (Index k = 0; k < p->period; k++)
    if (!is_swapped(p, k, at, w->factors[k], last_bound(p, k, at))) return false;
  return true;
}

static Complex corner_of_basis(Matrix w, Place at) {
  return at.lower == 1 ? entry(w, at.order - 1, 0) : c_conj(entry(w, 0, at.order - 1));
}

static bool swap_with_corrections(Job *job, PeriodicProduct *p, Place at, Lift *lifts,
                                  CyclicEquation *equations) {
  PeriodicProduct w = new_window(job, p, at.first, at.order);
  for (Index k = 0; k < p->period; k++) {
    lift_rows(w.factors[k], lifts + row_space(p, k), at);
    lift_columns(job, w.factors[k], lifts + column_space(p, k), at);
    lift_columns(job, w.bases[k], lifts + k, at);
  }
  for (int step = 0; !settle_window(p, at, &w); step++) {
    if (step == MOST_CORRECTIONS) return false;
    correct_subspace(&w, at, equations);
  }
  for (Index k = 0; k < p->period; k++) {
    drop_remainder(p, k, at, w.factors[k]);
    keep_eigenvalues(local_factor(p, k, at), w.factors[k], at,
                     corner_of_basis(w.bases[column_space(p, k)], at),
                     corner_of_basis(w.bases[row_space(p, k)], at), last_bound(p, k, at));
  }
  merge_window(job, p, at.first, &w);
  return true;
}

bool swap_blocks(Job *job, PeriodicProduct *p, Index first, Index upper, Index lower) {
  Mark start = mark(job);
  Place at = {first, upper, lower, upper + lower};
  CyclicEquation *equations = allocate_uninitialized(job, p->period, sizeof *equations);
  Lift *lifts = allocate_uninitialized(job, p->period, sizeof *lifts);
  find_lifts(p, at, equations, lifts);

  // The equations are spent, and lend their memory.
  Matrix results =
      matrix_over((double *)equations, at.order, at.order * p->period, field_of(p->factors[0]));
  bool stable = try_lifts(job, p, at, lifts, results);
  if (!stable && at.order == 2 && find_wide_lifts(job, p, at, lifts))
    stable = try_lifts(job, p, at, lifts, results);
  if (stable)
    apply_lifts(job, p, at, lifts, results);
  else
    stable = swap_with_corrections(job, p, at, lifts, equations) ||
             (at.order == 2 &&
              are_both_degenerate(diagonal_product(p, first), diagonal_product(p, first + 1)));
  release(job, start);
  return stable;
}
