// A restart keeps the Schur vectors of the best Ritz values. That is the implicit restart with the
// others as its shifts (Sorensen, 1992), in the form that cannot lose them (Stewart, 2001).
//
// A Krylov space holds one vector of each eigenspace, so it misses the further copies of a multiple
// eigenvalue. Once the wanted values have converged they are therefore locked, and the process goes
// on from a new vector until it has found a further copy, or would have.
#include "sparse/arnoldi.h"

#include "kernels/gemm.h"
#include "kernels/kernels.h"
#include "periodic/reorder.h"
#include "periodic/schur.h"
#include "sparse/noise.h"

enum { STRIP_ROWS = 1024, MOST_SWEEPS = 4 };

static const double beyond_doubt = 1e30;

// One pass over Q = [Q₁; Q₂], in strips that stay in the cache: w −= [Q JQ]·taken, and then
// found = [Q JQ]ᵀw, where JQ = [Q₂; −Q₁]. Either may be NULL.
static void sweep(Job *job, Matrix q, double *w, const double *taken, double *found) {
  const Kernels *kernels = job->host.kernels;
  Index n = q.rows / 2, k = q.cols;
  for (Index j = 0; found && j < 2 * k; j++) found[j] = 0;
  for (Index i = 0; i < n; i += STRIP_ROWS) {
    Index rows = min_index(STRIP_ROWS, n - i);
    Matrix upper = row_range(q, i, rows), lower = row_range(q, n + i, rows);
    if (taken) {
      kernels->combine_columns(-1, &upper, taken, 1, w + i);
      kernels->combine_columns(1, &upper, taken + k, 1, w + n + i);
      kernels->combine_columns(-1, &lower, taken, 1, w + n + i);
      kernels->combine_columns(-1, &lower, taken + k, 1, w + i);
    }
    if (found) {
      kernels->dot_columns(1, &upper, w + i, found, 1);
      kernels->dot_columns(-1, &upper, w + n + i, found + k, 1);
      kernels->dot_columns(1, &lower, w + n + i, found, 1);
      kernels->dot_columns(1, &lower, w + i, found + k, 1);
    }
  }
  checkpoint(job);
}

// Takes from w its parts along Q and JQ, adding them to `total`, and returns the norm of the rest.
// Parts that are far too small to affect the tolerance are not worth a further sweep.
static double orthogonalize(Job *job, const Arnoldi *a, Matrix w, Matrix total) {
  Matrix q = column_range(a->basis, 0, a->size);
  double negligible = larger(40 * EPSILON, smaller(0.01 * a->goal.tolerance, 1e-12));
  Matrix taken = new_copy(job, total), found = new_copy(job, total);
  sweep(job, q, w.re, NULL, found.re);
  double norm = frobenius_norm(job, w);
  for (int round = 0; round < MOST_SWEEPS; round++) {
    double part = frobenius_norm(job, found);
    if (part <= negligible * norm) break;
    bool last = part <= 0.1 * norm; // without cancellation a sweep leaves nothing behind
    copy_matrix(found, taken);
    add_scaled(job, 1, taken, total);
    sweep(job, q, w.re, taken.re, last ? NULL : found.re);
    norm = frobenius_norm(job, w);
    if (last) break;
  }
  return norm;
}

// Makes q a new direction, which A does not lead to from Q.
static void start_afresh(Job *job, Arnoldi *a) {
  Mark start = mark(job);
  Matrix q = arnoldi_input(a), parts = new_matrix(job, 2 * a->size, 1, REAL);
  fill_with_noise(q, a->steps + a->locks);
  scale_matrix(1 / orthogonalize(job, a, q, parts), q);
  set_zero(row(a->projection, a->size));
  release(job, start);
}

Arnoldi new_arnoldi(Job *job, Index order, ArnoldiGoal goal) {
  if (goal.capacity == 0) goal.capacity = 2 * goal.wanted + 20;
  goal.capacity = min_index(max_index(goal.capacity, goal.wanted + 6), order / 2);
  Arnoldi a = {.goal = goal};
  a.basis = new_uninitialized(job, order, goal.capacity + 1, REAL);
  a.projection = new_matrix(job, goal.capacity + 1, goal.capacity, REAL);
  a.copies = new_matrix(job, goal.wanted, goal.capacity + 2, COMPLEX);
  start_afresh(job, &a);
  return a;
}

// True if Q and JQ span everything.
static bool is_complete(const Arnoldi *a) { return 2 * a->size == a->basis.rows; }

static Matrix parts_of_copies(const Arnoldi *a) { return trailing(a->copies, 0, 1); }

// A left eigenvector y for μ sees Aq = Qh + βq′ as μ·yᵀq = yᵀQ·h + β·yᵀq′, which gives yᵀq′. If β =
// 0, the space is invariant, and hides nothing.
static void follow_copies(Job *job, Arnoldi *a, double beta) {
  Index k = a->size;
  Matrix parts = parts_of_copies(a), next = column(parts, k);
  gemm(job, -1, PLAIN, column_range(parts, 0, k), PLAIN, block(a->projection, 0, k - 1, k, 1), 0,
       next);
  for (Index i = 0; i < next.rows; i++) {
    Complex part = c_add(entry(next, i, 0), c_mul(entry(a->copies, i, 0), entry(parts, i, k - 1)));
    bool huge = AT(parts, i, k - 1) == beyond_doubt || !(c_abs1(part) < beyond_doubt * beta);
    set_entry(next, i, 0, huge ? c_real(beyond_doubt) : c_scale(1 / beta, part));
  }
}

static void extend(Job *job, Arnoldi *a) {
  Matrix w = arnoldi_output(a);
  Index k = ++a->size;
  a->steps++;
  double given = frobenius_norm(job, w);
  if (!isfinite(given))
    fail(job, NO_CONVERGENCE, "the operator overflowed; scale the problem, or move the target");
  Matrix parts = new_matrix(job, 2 * k, 1, REAL);
  double left = orthogonalize(job, a, w, parts);
  copy_matrix(row_range(parts, 0, k), block(a->projection, 0, k - 1, k, 1));
  a->norm = larger(a->norm, given);
  a->defect = larger(a->defect, frobenius_norm(job, row_range(parts, k, k)));
  if (is_complete(a)) return;
  if (left <= larger(4 * EPSILON * given, DBL_MIN)) left = 0;
  AT(a->projection, k, k - 1) = left;
  if (a->locks > 0) follow_copies(job, a, left);
  if (left == 0)
    start_afresh(job, a);
  else
    scale_matrix(1 / left, w);
}

// The Schur form T = ZᵀQᵀAQZ, best first, and the row with A(QZ) = (QZ)T + q · coupling.
typedef struct {
  Matrix t, z, coupling;
  Complex *values;
  double *distances;
  Index leading; // how many of the first hold all the wanted ones
} RitzForm;

static bool splits_pair(const RitzForm *f, Index k) {
  return k > 0 && k < f->t.rows && AT(f->t, k, k - 1) != 0;
}

static RitzForm new_ritz_form(Job *job, const Arnoldi *a, Ranking ranking) {
  Index m = a->size;
  RitzForm f = {.t = new_copy(job, block(a->projection, 0, 0, m, m)),
                .z = new_identity(job, m, REAL),
                .values = NEW(job, Complex, m),
                .distances = NEW(job, double, m)};
  Stage whole = job->stage;
  job->stage.length = 0;
  schur(job, f.t, f.z, f.values);

  int *ranks = NEW(job, int, m);
  for (Index i = 0; i < m; i++)
    f.distances[i] =
        splits_pair(&f, i) ? f.distances[i - 1] : ranking.distance(ranking.context, f.values[i]);
  for (Index i = 0; i < m; i++) {
    Index first = i - splits_pair(&f, i);
    for (Index j = 0; j < m; j++)
      ranks[i] +=
          f.distances[j] < f.distances[i] || (f.distances[j] == f.distances[i] && j < first);
  }
  // After a refused swap the wanted values still lead, only with others among them.
  const int sign = 1;
  PeriodicProduct product = {1, m, &f.t, &sign, &f.z, 0};
  (void)sort_schur_form(job, &product, ranks);
  job->stage = whole;

  Scaled *sorted = NEW(job, Scaled, m);
  schur_form_eigenvalues(&product, sorted);
  for (Index i = 0; i < m; i++) {
    f.values[i] = scaled_value(sorted[i]);
    f.distances[i] = ranking.distance(ranking.context, f.values[i]);
    if (ranks[i] < a->goal.wanted) f.leading = i + 1;
  }
  f.leading += splits_pair(&f, f.leading);
  f.coupling = new_product(job, PLAIN, block(a->projection, m, 0, 1, m), PLAIN, f.z);
  return f;
}

// True if the residual of Schur vector i, with its partner's, is within `share` of its eigenvalue.
static bool is_within(const Arnoldi *a, const RitzForm *f, Index i, double share) {
  Index partner = splits_pair(f, i) ? i - 1 : splits_pair(f, i + 1) ? i + 1 : i;
  double residual = larger(fabs(AT(f->coupling, 0, i)), fabs(AT(f->coupling, 0, partner)));
  return residual <= larger(share * c_abs(f->values[i]), 0.01 * EPSILON * a->norm);
}

static void take_stock(Arnoldi *a, const RitzForm *f) {
  double largest = 0, least = INFINITY;
  a->converged = 0;
  a->best = f->values[0];
  a->spread = 0;
  a->radius = -INFINITY;
  a->horizon = INFINITY;
  for (Index i = 0; i < a->size; i++) {
    largest = larger(largest, c_abs(f->values[i]));
    if (i < f->leading) {
      a->converged += is_within(a, f, i, a->goal.tolerance);
      a->radius = larger(a->radius, f->distances[i]);
      a->spread = larger(a->spread, c_abs(c_sub(f->values[i], a->best)) / c_abs(a->best));
      least = smaller(least, c_abs(f->values[i]));
    } else {
      a->horizon = smaller(a->horizon, f->distances[i]);
    }
  }
  a->dominance = largest / least;
}

// [Q q] := [QZ(:, 0…count − 1) q].
static void rotate_basis(Job *job, Matrix basis, Matrix z, Index count) {
  for (Index i = 0; i < basis.rows; i += STRIP_ROWS) {
    Mark start = mark(job);
    Matrix strip = block(basis, i, 0, min_index(STRIP_ROWS, basis.rows - i), z.rows);
    copy_matrix(new_product(job, PLAIN, strip, PLAIN, column_range(z, 0, count)),
                column_range(strip, 0, count));
    release(job, start);
  }
  copy_matrix(column(basis, z.rows), column(basis, count));
}

// Keeps the first `count` Schur vectors, and q.
static void truncate_to(Job *job, Arnoldi *a, const RitzForm *f, Index count) {
  rotate_basis(job, a->basis, f->z, count);
  rotate_basis(job, parts_of_copies(a), f->z, count);
  set_zero(a->projection);
  copy_matrix(block(f->t, 0, 0, count, count), block(a->projection, 0, 0, count, count));
  copy_matrix(column_range(f->coupling, 0, count), block(a->projection, count, 0, 1, count));
  a->size = count;
}

static double wanted_sum(const Arnoldi *a, const RitzForm *f) {
  double sum = 0;
  for (Index i = 0; i < a->goal.wanted; i++) sum += smaller(f->distances[i], 1e290);
  return sum;
}

// Drops the residuals of the wanted values. A copy of the last of them would change nothing, and
// each lock before this one has brought a copy of all that had any.
static void lock(Job *job, Arnoldi *a, const RitzForm *f, double resolution) {
  a->locked_sum = wanted_sum(a, f);
  a->locks++;
  truncate_to(job, a, f, f->leading);
  start_afresh(job, a);
  set_zero(a->copies);
  for (Index i = 0; i < a->goal.wanted; i++) {
    bool matters = f->distances[i] < a->radius - 10 * resolution && a->locks <= a->goal.wanted;
    set_entry(a->copies, i, 0, f->values[i]);
    AT(parts_of_copies(a), i, a->size) = matters ? 1 : beyond_doubt;
  }
}

// The basis is orthonormal, so the parts of a copy have a norm of at most 1. If they have grown a
// hundred times more than that allows, the random vector was nearly orthogonal to a plane of left
// eigenvectors, which has a chance of 1 in 20,000; or there is no copy.
static bool excludes_copies(Job *job, const Arnoldi *a) {
  for (Index i = 0; i < a->copies.rows; i++) {
    Matrix parts = block(parts_of_copies(a), i, 0, 1, a->size + 1);
    if (frobenius_norm(job, parts) < 100 * sqrt((double)a->basis.rows)) return false;
  }
  return true;
}

// Distances that differ by less are equal: what errors in the last wanted value do to its own.
static double resolution_of(const Arnoldi *a, const RitzForm *f, Ranking ranking) {
  Index last = f->leading - 1;
  double moved = ranking.distance(ranking.context, c_scale(1 + 1e-9, f->values[last]));
  double change = fabs(moved - f->distances[last]), size = smaller(fabs(a->radius), 1e290);
  return 1e-13 * size + smaller(change, 1e-9 * (size + ranking.scale));
}

static bool assess(Job *job, Arnoldi *a, Ranking ranking) {
  RitzForm f = new_ritz_form(job, a, ranking);
  take_stock(a, &f);
  bool all_converged = a->converged == f.leading, full = a->size == a->goal.capacity;
  double resolution = resolution_of(a, &f, ranking);
  bool improved = a->locks == 0 || wanted_sum(a, &f) < a->locked_sum - resolution;
  if (is_complete(a) || (all_converged && !improved && excludes_copies(job, a))) {
    truncate_to(job, a, &f, f.leading);
    return true;
  }
  if (all_converged && improved && f.leading < a->size) {
    lock(job, a, &f, resolution);
    return excludes_copies(job, a);
  }
  if (!full) return false;
  if (a->restarts == a->goal.most_restarts) {
    if (all_converged)
      warn(job, "UNCONFIRMED",
           "the eigenvalues converged, but the restarts ran out while looking for further copies "
           "of them; raise maxRestarts");
    else
      a->converged = min_index(a->converged, a->goal.wanted - 1);
    truncate_to(job, a, &f, f.leading);
    return true;
  }
  Index kept = min_index(f.leading + (a->size - f.leading + 1) / 2, a->size - 2);
  truncate_to(job, a, &f, kept + splits_pair(&f, kept));
  a->restarts++;
  return false;
}

bool arnoldi_step(Job *job, Arnoldi *a, Ranking ranking) {
  Mark start = mark(job);
  extend(job, a);
  // A look at the Ritz values is taken whenever it costs little beside the steps since the last.
  Index interval = 1 + 16 * a->size * a->size / a->basis.rows;
  bool due = a->size > a->goal.wanted + 3 && a->steps % interval == 0;
  bool ended = (due || a->size == a->goal.capacity) && assess(job, a, ranking);
  release(job, start);

  double steps = (double)a->steps, expected = 3 * (double)a->goal.wanted + 20;
  report_progress(job, steps / (steps + expected));
  return ended;
}
