#include "base/call.h"
#include "sparse/arnoldi.h"
#include "sparse/embedding.h"
#include "sparse/gyroscopic.h"
#include "sparse/lq.h"
#include "sparse/noise.h"
#include "sparse/operator.h"

#include <stdio.h>

static Index take_count(Call *call) { return take_integer(call, 0, INT32_MAX); }

static void put_count(Call *call, Index count) { put_number(call, (double)count); }

static Sparse take_sparse(Job *job, Call *call, const char *name, Index rows, Index cols) {
  Matrix i = take_real_matrix(call, ANY, 1), j = take_real_matrix(call, i.rows, 1);
  return sparse_from_triplets(job, name, rows, cols, i, j, take_real_matrix(call, i.rows, 1));
}

// A matrix of a problem, embedded if the problem is complex; the identity if it is absent. With the
// `sign` 1 it is Hermitian, with −1 skew-Hermitian, with 0 general.
static Sparse take_field(Job *job, Call *call, Field field, const char *name, Index rows,
                         Index cols, double sign) {
  if (rows == cols && take_if_absent(call))
    return sparse_identity(job, field == COMPLEX ? 2 * rows : rows);
  if (field == REAL) {
    Sparse a = take_sparse(job, call, name, rows, cols);
    return sign == 0 ? a : sparse_symmetrized(job, name, a, sign, 0);
  }
  char re_name[16], im_name[16];
  (void)snprintf(re_name, sizeof re_name, "%s.re", name);
  (void)snprintf(im_name, sizeof im_name, "%s.im", name);
  Sparse re = take_sparse(job, call, re_name, rows, cols);
  Sparse im = take_sparse(job, call, im_name, rows, cols);
  if (sign != 0) {
    re = sparse_symmetrized(job, re_name, re, sign, frobenius_norm(job, values_of(im)));
    im = sparse_symmetrized(job, im_name, im, -sign, frobenius_norm(job, values_of(re)));
  }
  return sparse_embedded(job, re, im);
}

static NearestRequest take_request(Call *call, Index order) {
  NearestRequest request;
  request.target.re = take_number(call);
  request.target.im = take_number(call);
  request.count = take_integer(call, 0, 2 * order);
  request.with_vectors = take_flag(call);
  request.choice = (TransformChoice)take_integer(call, SIMPLEST_TRANSFORM, SYMPLECTIC_TRANSFORM);
  request.tolerance = take_number(call);
  request.capacity = take_count(call);
  request.most_restarts = take_count(call);
  return request;
}

// Half of an embedded problem's eigenvalues are the wrong ones, and their vectors tell which.
static NearestRequest in_field(NearestRequest request, Field field) {
  if (field == COMPLEX) request.count *= 2;
  request.with_vectors |= field == COMPLEX;
  return request;
}

static void put_nearest(Call *call, NearestEigenvalues result, bool with_vectors) {
  put_complex_numbers(call, result.eigenvalues, result.count);
  put_matrix(call, with_vectors ? result.vectors : no_matrix());
  put_number(call, result.residual);
  put_number(call, result.invariance);
  put_complex_numbers(call, &result.shift, 1);
  put_count(call, result.steps);
  put_count(call, result.restarts);
  put_count(call, result.factorizations);
}

static void run_gyroscopic(Job *job, Call *call) {
  Field field = take_flag(call) ? COMPLEX : REAL;
  Index n = take_count(call);
  NearestRequest request = take_request(call, n);
  SparseGyroscopic problem;
  problem.m = take_field(job, call, field, "M", n, n, 1);
  problem.g = take_field(job, call, field, "G", n, n, -1);
  problem.k = take_field(job, call, field, "K", n, n, 1);
  NearestEigenvalues found = sparse_gyroscopic_eigenvalues(job, problem, in_field(request, field));
  if (field == COMPLEX) found = keep_complex_half(job, found, 1);
  put_nearest(call, found, request.with_vectors);
}

static void run_lq(Job *job, Call *call) {
  Field field = take_flag(call) ? COMPLEX : REAL;
  Index inputs = take_count(call), outputs = take_count(call), n = take_count(call);
  NearestRequest request = take_request(call, n);
  SparseLq problem;
  problem.e = take_field(job, call, field, "E", n, n, 0);
  problem.a = take_field(job, call, field, "A", n, n, 0);
  problem.b = take_field(job, call, field, "B", n, inputs, 0);
  problem.c = take_field(job, call, field, "C", outputs, n, 0);
  problem.q = take_field(job, call, field, "Q", n, n, 1);
  problem.r = take_field(job, call, field, "R", inputs, inputs, 1);
  problem.s = take_field(job, call, field, "S", n, inputs, 0);
  NearestEigenvalues found = sparse_lq_eigenvalues(job, problem, in_field(request, field));
  if (field == COMPLEX) found = keep_complex_half(job, found, 2);
  put_nearest(call, found, request.with_vectors);
}

// Between two steps TypeScript keeps the process: its numbers, and the columns of its basis. It is
// told those from `changed` on, the last of which it is to apply the operator to.
static void put_process(Call *call, const Arnoldi *a, bool ended, Index changed) {
  put_number(call, ended);
  put_count(call, changed);
  put_matrix(call, column_range(a->basis, changed, a->size + 1 - changed));
  put_matrix(call, a->projection);
  put_matrix(call, a->copies);
  put_count(call, a->steps);
  put_count(call, a->restarts);
  put_count(call, a->locks);
  const double sizes[] = {a->locked_sum, a->norm};
  put_numbers(call, sizes, 2);
}

static ArnoldiGoal take_goal(Call *call, Index order) {
  ArnoldiGoal goal;
  goal.wanted = take_integer(call, 1, order / 2);
  goal.capacity = take_count(call);
  goal.most_restarts = take_count(call);
  goal.tolerance = take_number(call);
  return goal;
}

static void run_arnoldi_start(Job *job, Call *call) {
  Index order = 2 * take_count(call);
  Arnoldi a = new_arnoldi(job, order, take_goal(call, order));
  put_process(call, &a, false, 0);
}

static double reciprocal_modulus(const void *context, Complex mu) {
  (void)context;
  return 1 / c_abs(mu);
}

static void run_arnoldi_step(Job *job, Call *call) {
  Index order = 2 * take_count(call), copies = take_integer(call, 1, 2);
  Arnoldi a = {.goal = take_goal(call, order), .projection = take_real_matrix(call, ANY, ANY)};
  a.goal.capacity = a.projection.cols;
  a.copies = take_matrix(call, a.goal.wanted, a.goal.capacity + 2);
  a.steps = take_count(call);
  a.restarts = take_count(call);
  a.locks = take_count(call);
  a.locked_sum = take_number(call);
  a.norm = take_number(call);
  a.basis = take_real_matrix(call, order, ANY);
  a.size = a.basis.cols - 2;
  if (a.size < 0 || !is_complex(a.copies) || a.size >= a.goal.capacity ||
      a.projection.rows != a.goal.capacity + 1 || a.goal.capacity > order / 2 ||
      a.goal.capacity < min_index(a.goal.wanted + 6, order / 2))
    fail(job, INVALID_INPUT, "the state of the Arnoldi process does not fit together");

  Index size = a.size, restarts = a.restarts, locks = a.locks;
  bool ended = arnoldi_step(job, &a, (Ranking){reciprocal_modulus, NULL, 0});
  if (a.defect > 1e-4 * a.norm && (a.steps > 1 || ended))
    fail(job, NOT_STRUCTURED,
         "the operator lacks its structure: the A that it gives rise to should have xᵀJAx = 0, "
         "with J = [0 I; −I 0], but that is %.1e of ‖A‖",
         a.defect / a.norm);
  if (ended && a.converged < a.goal.wanted)
    fail(
        job, NO_CONVERGENCE,
        "only %td of the %td eigenvalues converged in %td restarts; raise maxRestarts or basisSize",
        copies * a.converged, copies * a.goal.wanted, a.restarts);
  if (ended) fill_with_noise(arnoldi_input(&a), 0); // to gauge the operator with
  bool rewritten = ended || a.restarts != restarts || a.locks != locks;
  put_process(call, &a, ended, rewritten ? 0 : size + 1);
}

// The last column of the basis, and of the images, is the gauge.
static void run_operator_eigenvalues(Job *job, Call *call) {
  OperatorImages images;
  images.structure =
      (OperatorStructure)take_integer(call, SKEW_HAMILTONIAN_OPERATOR, SYMPLECTIC_OPERATOR);
  double tolerance = take_number(call);
  bool with_vectors = take_flag(call);
  Index k = take_count(call);
  Matrix basis = take_real_matrix(call, ANY, k + 1);
  Matrix first = take_real_matrix(call, basis.rows, k + 1), even = first, odd = no_matrix();
  if (images.structure == HAMILTONIAN_OPERATOR) { // WQ and W²Q
    odd = first;
    even = take_real_matrix(call, basis.rows, k + 1);
  } else if (images.structure == SYMPLECTIC_OPERATOR) { // SQ and (S + S⁻¹)Q/2
    odd = first;
    even = take_real_matrix(call, basis.rows, k + 1);
    add_scaled(job, -1, even, odd);
  }
  double gauge = frobenius_norm(job, column(basis, k));
  images.norm = gauge > 0 ? frobenius_norm(job, column(even, k)) / gauge : 0;
  images.basis = column_range(basis, 0, k);
  images.even = column_range(even, 0, k);
  images.odd = is_present(odd) ? column_range(odd, 0, k) : odd;
  OperatorEigenvalues result = operator_eigenvalues(job, images, tolerance, with_vectors);
  put_complex_numbers(call, result.eigenvalues, result.count);
  put_matrix(call, result.vectors);
  put_matrix(call, images.basis);
  put_number(call, result.residual);
}

// The factorization alone, for its tests. The imaginary part has the same triplets' places.
static void run_lu_solve(Job *job, Call *call) {
  Op op = (Op)take_integer(call, PLAIN, TRANSPOSED);
  Matrix b = take_matrix(call, ANY, ANY);
  Sparse a = take_sparse(job, call, "A", b.rows, b.rows);
  Matrix values = values_of(a);
  if (!take_if_absent(call)) {
    Sparse im = take_sparse(job, call, "A.im", b.rows, b.rows);
    if (entry_count(im) != entry_count(a)) fail(job, INVALID_INPUT, "A.im has another pattern");
    values.im = im.values;
  }
  b = new_copy_as(job, b, common_field(values, b));
  Analysis plan = sparse_analyse(job, a);
  SparseLu lu = sparse_lu_factor(job, &plan, values);
  sparse_lu_solve(job, op, &lu, b);
  put_matrix(call, b);
  put_number(call, lu.singular);
  put_count(call, lu.entries);
  put_count(call, lu.delays);
}

const Routine sparse_routines[] = {
    {"sparseGyroscopicEigenvalues", run_gyroscopic},
    {"sparseLqEigenvalues", run_lq},
    {"arnoldiStart", run_arnoldi_start},
    {"arnoldiStep", run_arnoldi_step},
    {"operatorEigenvalues", run_operator_eigenvalues},
    {"sparseLuSolve", run_lu_solve},
    {NULL, NULL},
};
