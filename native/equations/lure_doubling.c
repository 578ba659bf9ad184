#include "equations/lure_doubling.h"

#include "dense/hermitian_eigen.h"
#include "dense/lu.h"
#include "dense/qr.h"
#include "equations/doubling.h"
#include "kernels/gemm.h"
#include "kernels/triangular.h"
#include "periodic/schur.h"

Matrix new_dissipation_matrix(Job *job, LureProblem p, Matrix x) {
  Index n = p.a.rows, m = p.b.cols;
  Matrix w = new_matrix(job, n + m, n + m, field_of(p.a));
  Matrix state = block(w, 0, 0, n, n), cross = block(w, 0, n, n, m);
  copy_matrix(p.q, state);
  copy_matrix(p.s, cross);
  copy_matrix(p.r, trailing(w, n, n));
  gemm(job, 2, PLAIN, x, PLAIN, p.a, 1, state);
  gemm(job, 1, PLAIN, x, PLAIN, p.b, 1, cross);
  copy_op(job, ADJOINT, cross, block(w, n, 0, m, n));
  make_hermitian(w);
  return w;
}

double dissipation_scale(Job *job, LureProblem p, Matrix x) {
  Mark start = mark(job);
  double once = frobenius_norm(job, p.q) + frobenius_norm(job, p.r);
  double twice = frobenius_norm(job, new_product(job, PLAIN, x, PLAIN, p.a)) +
                 frobenius_norm(job, new_product(job, PLAIN, x, PLAIN, p.b)) +
                 frobenius_norm(job, p.s);
  release(job, start);
  return once + 2 * twice;
}

// How far that matrix is from one that is semidefinite of rank m.
static double lure_residual(Job *job, LureProblem p, Matrix x) {
  if (!(largest_entry(x) < 1e150)) return INFINITY;
  Mark start = mark(job);
  const double *values = hermitian_eigen(job, new_dissipation_matrix(job, p, x), false).values;
  double distance = 0;
  for (Index i = 0; i < p.a.rows + p.b.cols; i++)
    if (i < p.a.rows || values[i] < 0) distance = hypot(distance, values[i]);
  release(job, start);
  return distance > 0 ? distance / dissipation_scale(job, p, x) : 0;
}

// [0, A − γI, B; Aᴴ − γI, W], where W is the dissipation matrix of the terminal cost.
static Matrix new_shifted_even_matrix(Job *job, LureProblem p, Matrix w, double shift) {
  Index n = p.a.rows, m = p.b.cols;
  Matrix even = new_matrix(job, 2 * n + m, 2 * n + m, field_of(p.a));
  copy_matrix(p.a, block(even, 0, n, n, n));
  add_to_diagonal(c_real(-shift), block(even, 0, n, n, n));
  copy_matrix(p.b, block(even, 0, 2 * n, n, m));
  copy_matrix(w, trailing(even, n, n));
  mirror_upper(even, 1);
  return even;
}

// κ(B_γ)·‖B₋γ‖ for these matrices, at γ = 2^exponent.
static double transform_error(Job *job, LureProblem p, Matrix w, double exponent) {
  Mark start = mark(job);
  Matrix even = new_shifted_even_matrix(job, p, w, exp2(exponent));
  double norm = one_norm(even),
         reciprocal = lu_reciprocal_condition(job, lu_factor(job, even), norm);
  double other = one_norm(new_shifted_even_matrix(job, p, w, -exp2(exponent)));
  release(job, start);
  return other / reciprocal;
}

// A golden-section search over log γ. The bound does not see that the iteration suffers as γ → 0,
// so the range is kept near the size of A.
double choose_lure_shift(Job *job, LureProblem p) {
  enum { SECTIONS = 4 };
  Mark start = mark(job);
  Matrix w = new_dissipation_matrix(job, p, new_matrix(job, p.a.rows, p.a.rows, REAL));
  double low = -5, high = 4, best = low + 0.618 * (high - low);
  double least = transform_error(job, p, w, best);
  for (int section = 0; section < SECTIONS; section++) {
    double next = low + high - best, error = transform_error(job, p, w, next);
    double beaten = error < least ? best : next;
    if (error < least) best = next;
    least = smaller(error, least);
    *(beaten < best ? &low : &high) = beaten;
  }
  release(job, start);
  return least < 0.01 / EPSILON ? exp2(best) : 0;
}

// B_γ⁻¹B₋γ = I + 2γB_γ⁻¹[0 I; I 0; 0 0] has the leading blocks [Aᴴ −H; G A] of the map whose
// fixed point is X − Y. The inputs, with their eigenvalues at ∞, drop out.
static bool start_map(Job *job, LureProblem p, Matrix y, double shift, RiccatiMap map) {
  Index n = p.a.rows;
  Mark start = mark(job);
  Lu lu = lu_factor(job, new_shifted_even_matrix(job, p, new_dissipation_matrix(job, p, y), shift));
  if (!lu.singular) {
    Matrix z = new_matrix(job, lu.factors.rows, 2 * n, field_of(p.a));
    add_to_diagonal(c_real(2 * shift), z);
    lu_solve(job, LEFT, PLAIN, lu, z);
    copy_matrix(block(z, n, 0, n, n), map.a);
    add_to_diagonal(c_real(1), map.a);
    copy_matrix(block(z, n, n, n, n), map.g);
    copy_matrix(block(z, 0, 0, n, n), map.h);
    scale_matrix(-1, map.h);
    make_hermitian(map.g);
    make_hermitian(map.h);
  }
  release(job, start);
  return !lu.singular;
}

// A sequence of matrices, and its member that differed least from the one before.
typedef struct {
  Matrix last, best;
  double change, least;
} Sequence;

static void extend(Job *job, Sequence *sequence, Matrix next, bool afresh) {
  add_scaled(job, -1, next, sequence->last);
  sequence->change = frobenius_norm(job, sequence->last);
  copy_matrix(next, sequence->last);
  if (!afresh && !(sequence->change <= sequence->least)) return;
  sequence->least = sequence->change;
  copy_matrix(next, sequence->best);
}

typedef struct {
  Sequence plain, extrapolated;
  double residual; // of the best plain iterate
  int steps;
} Run;

// A singular R leaves eigenvalues on the unit circle. Then the error of Hₖ is only halved in each
// step, until rounding errors, which double, take over near √ε; 2Hₖ − Hₖ₋₁ is free of that term and
// gets much further. G may diverge, so it has no say. Unless Y is `close` to X, a slow mode may
// still be on its way while A is large, and a growing change is then no sign of stagnation.
static void run_doubling(Job *job, RiccatiMap map, Matrix y, bool close, Run *run) {
  enum { PATIENCE = 4 };
  Matrix x = new_copy(job, y), guess = new_copy(job, y);
  Sequence *plain = &run->plain;
  for (int stalled = 0; run->steps < MOST_DOUBLINGS && stalled < PATIENCE; run->steps++) {
    double size_of_a = frobenius_norm(job, map.a);
    copy_matrix(y, x);
    add_scaled(job, 1, map.h, x);
    if (!isfinite(size_of_a + largest_entry(x))) break;
    copy_matrix(x, guess);
    scale_matrix(2, guess);
    add_scaled(job, -1, plain->last, guess);
    bool early = !close && size_of_a > 0.5, afresh = early && plain->least > 0 && stalled == 0;
    extend(job, plain, x, afresh);
    extend(job, &run->extrapolated, guess, afresh);
    stalled = plain->change > plain->least ? stalled + 1 : 0;
    if (!early && plain->change <= EPSILON * frobenius_norm(job, x)) break;
    if (!double_riccati_map(job, map)) break;
    report_progress(job, run->steps / (double)MOST_DOUBLINGS);
  }
}

// ρ((I + GΔ)⁻¹A) − 1 for the map from the terminal cost X, whose Δ is 0.
static double closed_loop_growth(Job *job, LureProblem p, Matrix x, double shift, RiccatiMap map) {
  if (!start_map(job, p, x, shift, map)) return INFINITY;
  Complex *poles = NEW(job, Complex, p.a.rows);
  schur(job, map.a, no_matrix(), poles);
  double radius = 0;
  for (Index i = 0; i < p.a.rows; i++) radius = larger(radius, c_abs(poles[i]));
  return radius - 1;
}

// Every solution has XBN + SN = 0 for the kernel N of R. Makes that hold, by the least change of X:
// with BN = UT and W = XU + SNT⁻¹, X −= WUᴴ + UWᴴ − U(UᴴW)Uᴴ. Returns false if there is no kernel.
static bool impose_kernel(Job *job, LureProblem p, Matrix x) {
  HermitianEigen weights = hermitian_eigen(job, p.r, true);
  Index count = 0;
  while (count < p.r.rows && weights.values[count] <= 4 * EPSILON * frobenius_norm(job, p.r))
    count++;
  if (count == 0 || count > x.rows) return false;
  Matrix kernel = column_range(weights.vectors, 0, count);
  Qr qr = qr_factor(job, new_product(job, PLAIN, p.b, PLAIN, kernel));
  Matrix u = qr_new_q(job, qr, count), w = new_product(job, PLAIN, p.s, PLAIN, kernel);
  solve_triangular(job, RIGHT, UPPER, PLAIN, row_range(qr.factors, 0, count), w);
  gemm(job, 1, PLAIN, x, PLAIN, u, 1, w);
  if (!isfinite(largest_entry(w))) return false;
  gemm(job, -0.5, PLAIN, u, PLAIN, new_product(job, ADJOINT, u, PLAIN, w), 1, w);
  gemm(job, -2, PLAIN, w, ADJOINT, u, 1, x);
  make_hermitian(x);
  return true;
}

static Run new_run(Job *job, LureProblem p, Matrix y, bool close, double shift, RiccatiMap map) {
  Run run = {{new_copy(job, y), new_copy(job, y), INFINITY, INFINITY},
             {new_copy(job, y), new_copy(job, y), INFINITY, INFINITY},
             INFINITY,
             0};
  if (!start_map(job, p, y, shift, map)) return run;
  run_doubling(job, map, y, close, &run);
  run.residual = lure_residual(job, p, run.plain.best);
  return run;
}

LureIterate iterate_lure(Job *job, LureProblem p, Matrix y, double shift) {
  Matrix x = new_copy(job, y);
  Mark start = mark(job);
  RiccatiMap map = new_riccati_map(job, p.a.rows, p.a.rows, field_of(p.a));
  Run run = new_run(job, p, y, false, shift, map);
  // A second run starts where the slow part of the error is gone, and damps the rest of it.
  bool extrapolate = run.extrapolated.least < run.plain.least;
  copy_matrix((extrapolate ? run.extrapolated : run.plain).best, x);
  if (isfinite(run.residual) &&
      (impose_kernel(job, p, x) || extrapolate || run.residual > 16 * EPSILON)) {
    Run again = new_run(job, p, x, true, shift, map);
    // Longer chains at ∞ leave slow errors that only a full run removes.
    if (again.residual > 64 * EPSILON) {
      Run full = new_run(job, p, x, false, shift, map);
      if (full.residual < again.residual / 4) again = full;
    }
    again.steps += run.steps;
    if (again.residual <= larger(2 * run.residual, 16 * EPSILON)) run = again;
  }
  copy_matrix(run.plain.best, x);
  double growth = isfinite(run.residual) ? closed_loop_growth(job, p, x, shift, map) : INFINITY;
  LureIterate result = {x, run.residual, relative_to_solution(job, run.plain.least, x), growth,
                        run.steps};
  release(job, start);
  return result;
}
