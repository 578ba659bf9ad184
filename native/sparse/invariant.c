// The shift starts at the target. It is moved when it is too close to an eigenvalue or too far from
// all, or when the transform has merged two. Eigenvalues are always ranked by their distance from
// the target itself.
#include "sparse/invariant.h"

#include "dense/lu.h"
#include "kernels/gemm.h"
#include "sparse/arnoldi.h"

enum { MOST_TRIES = 10, MOST_DOMINATED_TRIES = 4, MOST_WIDENINGS = 3, SLOW_RESTARTS = 10 };

// Rounding errors of the largest eigenvalue of the operator fall on the smallest wanted one.
static const double most_dominance = 1e4;
// An invariance that is beyond doubt, and one that still tells the eigenvalues apart.
static const double good_invariance = 1e-6, usable_invariance = 1e-3;

typedef enum { FOUND, SINGULAR, DOMINATED, REMOTE, NOT_INVARIANT, SHORT_SIGHTED, BLIND } Outcome;

typedef struct {
  NearestRequest request;
  InvariantSubspace found;
  Complex shift, anchor; // the shift is at the anchor, or a small step from it
  Index moves, widenings, dominated;
  double reach;      // how far from the target the wanted eigenvalues seem to lie
  double least_move; // for when that is not known
  double previous_invariance;
} Search;

// |λ − τ| − |τ| for the target τ. This form tells eigenvalues apart however far off τ is.
static double distance_of_square(const Search *s, Complex nu) {
  Complex target = s->request.target, lambda = principal_root(nu);
  double sum = c_abs(c_sub(lambda, target)) + c_abs(target);
  if (sum == 0 || isinf(sum)) return sum;
  return lambda.re * ((lambda.re - 2 * target.re) / sum) +
         lambda.im * ((lambda.im - 2 * target.im) / sum);
}

// Where μ has two preimages, the nearer one counts: nothing wanted is then overlooked.
static double least_distance(const void *context, Complex mu) {
  const Search *s = context;
  Complex squares[2];
  preimages(&s->found.transform, mu, squares);
  double distance = smaller(distance_of_square(s, squares[0]), distance_of_square(s, squares[1]));
  return isnan(distance) ? INFINITY : distance;
}

static TransformKind kind_for(const Search *s) {
  if (s->request.choice == SYMPLECTIC_TRANSFORM) return CAYLEY;
  return s->request.choice == FOUR_SHIFTS || (s->shift.re != 0 && s->shift.im != 0) ? R1 : R2;
}

static Arnoldi start_arnoldi(Job *job, const Search *s) {
  const Transform *t = &s->found.transform;
  Index wanted = (s->request.count + 1) / 2;
  if (is_two_to_one(t->kind, t->shift)) wanted = (wanted + wanted / 4 + 2) << s->widenings;
  ArnoldiGoal goal = {min_index(wanted, t->w->half), s->request.capacity, s->request.most_restarts,
                      s->request.tolerance / 100};
  return new_arnoldi(job, 2 * t->w->half, goal);
}

// From a shift far out, all the wanted eigenvalues look alike: they converge slowly, and lose
// digits. If they are all far smaller than the shift, this brings it in along its axis.
static bool approach(Search *s, const Arnoldi *a, bool ended) {
  const Transform *t = &s->found.transform;
  if (is_two_to_one(t->kind, t->shift) || !(ended || a->restarts >= SLOW_RESTARTS)) return false;
  Complex squares[2];
  preimages(t, a->best, squares);
  double size = c_abs(s->shift), share = sqrt(c_abs(squares[0]) / size / size + a->spread);
  if (!(share < (ended ? 0.01 : 0.1)) || (ended && size < 30)) return false;
  s->shift = s->anchor = c_scale(larger(3 * share, 1e-5), s->shift);
  return true;
}

// A relative residual of the operator makes a backward error that is |λ² − σ²|/(1 + |λ|²) times as
// large, in the units of the polynomial.
static double residual_to_reach(const Search *s, const Arnoldi *a) {
  double size = c_abs(s->shift), least = larger(size - s->reach, 0);
  double gain = (1 + least * least) / (s->reach * (2 * size + s->reach));
  if (a->best.re == 0 || !(gain > 0)) gain = 1;
  return s->request.tolerance / 100 * smaller(larger(gain, 0.01), 30);
}

// Stops after the first cycle if the shift is better moved.
static Outcome iterate(Job *job, Search *s, Arnoldi *a) {
  Ranking ranking = {least_distance, s, c_abs(s->shift)};
  for (bool ended = false; !ended;) {
    apply_transform(job, &s->found.transform, arnoldi_input(a), arnoldi_output(a));
    ended = arnoldi_step(job, a, ranking);
    s->found.steps++;
    s->reach = a->radius + c_abs(s->request.target) - c_abs(c_sub(s->anchor, s->request.target));
    a->goal.tolerance = residual_to_reach(s, a);
    bool informed = ended || a->restarts > 0 || a->locks > 0;
    if (informed && a->dominance > most_dominance && s->dominated < MOST_DOMINATED_TRIES)
      return DOMINATED;
    if (approach(s, a, ended)) return REMOTE;
  }
  if (a->converged < a->goal.wanted)
    fail(job, NO_CONVERGENCE,
         "only %td of the %td eigenvalues converged in %td restarts; move the target closer to "
         "them, or raise maxRestarts or basisSize",
         min_index(2 * a->converged, s->request.count - 1), s->request.count, a->restarts);
  return FOUND;
}

// Finds B, and checks that W²Q = QB. The residual is taken as R₂(W²Q − QB) = Q − R₂Q(B − σ²), with
// B − σ² = (QᵀR₂Q)⁻¹: applying W² itself would magnify the rounding errors in Q by ‖W²‖, which in
// a stiff problem buries both B and the check. Returns B − Re σ².
static Matrix check_invariance(Job *job, InvariantSubspace *found) {
  Matrix q = found->basis, b = new_matrix(job, q.cols, q.cols, REAL);
  Mark start = mark(job);
  Complex shift = found->transform.shift;
  Field field = shift.re != 0 && shift.im != 0 ? COMPLEX : REAL;
  Matrix images = new_uninitialized(job, q.rows, q.cols, field);
  for (Index j = 0; j < q.cols; j++)
    apply_r2(job, &found->transform, column(q, j), column(images, j));
  Matrix shifted = new_identity(job, q.cols, field);
  Lu quotient = lu_factor(job, new_product(job, TRANSPOSED, q, PLAIN, images));
  lu_solve(job, LEFT, PLAIN, quotient, shifted);
  copy_matrix(real_part(shifted), b);
  for (Index j = 0; field == COMPLEX && j < q.cols; j++) {
    set_zero(imaginary_part(column(shifted, j)));
    set_entry(shifted, j, j, complex_of(AT(b, j, j), -2 * shift.re * shift.im));
  }
  multiply_in_place(job, RIGHT, PLAIN, shifted, images);
  add_scaled(job, -1, q, images);
  double invariance = frobenius_norm(job, images) / sqrt((double)q.cols);
  found->invariance = isfinite(invariance) ? invariance : INFINITY;
  release(job, start);
  return b;
}

// A stiff problem has a floor of its own, which shows in that moving the shift does not help.
static bool is_invariant(Search *s) {
  double invariance = s->found.invariance, previous = s->previous_invariance;
  s->previous_invariance = invariance;
  return invariance <= larger(good_invariance, 10 * s->request.tolerance) ||
         (invariance <= usable_invariance && invariance > 0.03 * previous);
}

// Returns the distance of the last.
static double choose_nearest(Job *job, Search *s) {
  InvariantSubspace *found = &s->found;
  const Complex *squares = found->ritz.values;
  Index k = found->basis.cols;
  double *distances = NEW(job, double, k);
  bool *taken = NEW(job, bool, k);
  for (Index i = 0; i < k; i++) distances[i] = distance_of_square(s, squares[i]);
  found->nearest = NEW(job, Index, k);
  found->count = 0;
  found->extent = 0;
  for (Index eigenvalues = 0; eigenvalues < s->request.count;) {
    Index best = -1;
    for (Index i = 0; i < k; i++)
      if (!taken[i] && squares[i].im >= 0 && (best < 0 || distances[i] < distances[best])) best = i;
    taken[best] = true;
    found->nearest[found->count++] = best;
    found->extent = larger(found->extent, sqrt(c_abs(squares[best])));
    eigenvalues += squares[best].im == 0 ? 2 : 4;
  }
  return distances[found->nearest[found->count - 1]];
}

static Outcome examine(Job *job, Search *s, const Arnoldi *a) {
  InvariantSubspace *found = &s->found;
  found->basis = column_range(a->basis, 0, a->size);
  Matrix b = check_invariance(job, found);
  if (!is_invariant(s)) return NOT_INVARIANT;
  Complex square = c_mul(s->shift, s->shift);
  double noise = 10 * found->invariance;
  found->ritz = ritz_pairs(job, b, (Uncertainty){noise, noise * square.im});
  for (Index i = 0; i < a->size; i++) found->ritz.values[i].re += square.re;
  double radius = choose_nearest(job, s), size = c_abs(s->request.target);
  s->reach = radius + size;
  if (!is_two_to_one(found->transform.kind, s->shift)) return FOUND;
  // From far beyond the spectrum the two preimages say nothing, and a wider search is no help.
  if (size > 1 && found->extent < 0.01 * size) return BLIND;
  return radius > a->horizon + 1e-8 * s->reach ? SHORT_SIGHTED : FOUND;
}

// All the progress that is left goes to each try, as it is likely to be the last.
static Outcome try_shift(Job *job, const Linearization *w, Search *s) {
  InvariantSubspace *found = &s->found;
  Stage whole = job->stage;
  double done = larger(job->progress, whole.start);
  Stage rest = {done, whole.start + whole.length - done};
  enter_stage(job, rest, 0, 0.3);
  found->transform = new_transform(job, w, kind_for(s), s->shift);
  found->factorizations++;
  job->stage = whole;
  if (found->transform.lu.singular) return SINGULAR;

  enter_stage(job, rest, 0.3, 1);
  Arnoldi a = start_arnoldi(job, s);
  Outcome outcome = iterate(job, s, &a);
  found->restarts += a.restarts;
  job->stage = (Stage){job->progress, 0};
  if (outcome == FOUND) outcome = examine(job, s, &a);
  job->stage = whole;
  return outcome;
}

// Puts the shift on an axis that is within `slack` of it, where the transform is one to one.
static bool move_to_axis(Search *s, double slack) {
  Complex shift = s->shift;
  if (s->request.choice == FOUR_SHIFTS || shift.re == 0 || shift.im == 0) return false;
  if (shift.im <= smaller(shift.re, slack))
    s->shift.im = 0;
  else if (shift.re <= slack && s->request.choice != SYMPLECTIC_TRANSFORM)
    s->shift.re = 0;
  return s->shift.re == 0 || s->shift.im == 0;
}

// Steps away from the anchor by a small and ever different part of the reach. A shift on an axis
// stays on it.
static void move_shift(Search *s) {
  Complex anchor = s->anchor;
  double length = larger(isfinite(s->reach) ? 0.02 * s->reach : 0, s->least_move);
  length *= 1 + 0.618 * (double)s->moves++;
  if (s->shift.im == 0)
    s->shift.re = anchor.re + length;
  else if (s->shift.re == 0)
    s->shift.im = anchor.im + length;
  else
    s->shift = c_add(anchor, c_scale(length, complex_of(0.8, 0.6)));
}

static void plan_next_try(Search *s, Outcome outcome) {
  if (outcome == REMOTE) return;
  if (outcome == DOMINATED) s->dominated++;
  if (outcome != SINGULAR && move_to_axis(s, s->reach / 2)) return;
  if (outcome == SHORT_SIGHTED) {
    s->widenings++;
    return;
  }
  move_shift(s);
  if (outcome == SINGULAR || (outcome == NOT_INVARIANT && s->found.invariance > usable_invariance))
    s->least_move *= 10;
}

InvariantSubspace find_invariant_subspace(Job *job, const Linearization *w,
                                          NearestRequest request) {
  Search s = {.request = request,
              .shift = request.target,
              .anchor = request.target,
              .previous_invariance = INFINITY};
  double size = c_abs(request.target);
  s.least_move = larger(1e-6 * size, size > 1e-7 ? 0 : 1e-7);
  (void)move_to_axis(&s, larger(1e-4 * size, 1e-30));
  if (size < 1e-30 && request.choice != SYMPLECTIC_TRANSFORM) s.shift = c_real(0);

  Mark start = mark(job);
  int warning_count = job->warning_count;
  Outcome outcome = FOUND;
  for (int tries = 0; tries < MOST_TRIES; tries++) {
    outcome = try_shift(job, w, &s);
    if (outcome == BLIND || (outcome == SHORT_SIGHTED && s.widenings == MOST_WIDENINGS)) {
      warn(job, "TARGET_FAR",
           "the target is so far from the eigenvalues that the transform may hide nearer ones; "
           "move it closer to them, or onto an axis");
      outcome = FOUND;
    }
    if (outcome == FOUND) return s.found;
    plan_next_try(&s, outcome);
    release(job, start);
    job->warning_count = warning_count;
  }
  if (outcome == SINGULAR)
    fail(job, SINGULAR_PENCIL, "the problem is singular at every shift that was tried");
  fail(job, NO_CONVERGENCE,
       "no shift near the target gave an invariant subspace (the last residual is %.1e); the "
       "eigenvalues there may be too sensitive to compute, or fewer than count = %td may be finite",
       s.found.invariance, request.count);
}
