// The kernels and factorizations as routines, for the tests and benchmarks that check them alone.
#include "base/call.h"
#include "dense/cholesky.h"
#include "dense/hermitian_eigen.h"
#include "dense/lu.h"
#include "dense/qr.h"
#include "dense/svd.h"
#include "kernels/doubled.h"
#include "kernels/gemm.h"
#include "kernels/passage.h"
#include "kernels/triangular.h"
#include "kernels/two_sided.h"

static Op take_op(Call *call) { return (Op)take_integer(call, PLAIN, ADJOINT); }
static Side take_side(Call *call) { return (Side)take_integer(call, LEFT, RIGHT); }

// A right-hand side for A, in a field that can hold the result.
static Matrix take_operand(Job *job, Call *call, Side side, Matrix a) {
  Matrix b = take_matrix(call, side == LEFT ? a.rows : ANY, side == LEFT ? ANY : a.rows);
  return new_copy_as(job, b, common_field(a, b));
}

// The repetitions let a benchmark time a kernel without the call around it.
static void run_gemm(Job *job, Call *call) {
  Index repetitions = take_integer(call, 0, 1000000);
  double alpha = take_number(call), beta = take_number(call);
  Op op_a = take_op(call), op_b = take_op(call);
  Matrix a = new_copy(job, take_matrix(call, ANY, ANY));
  Matrix b = new_copy(job, take_matrix(call, ANY, ANY));
  Matrix c = new_copy(job, take_matrix(call, ANY, ANY));
  for (Index i = 0; i < repetitions; i++) gemm(job, alpha, op_a, a, op_b, b, beta, c);
  put_matrix(call, c);
}

// AᴴBA for a Hermitian B: in working precision, and as the two parts of doubled precision.
static void run_congruence(Job *job, Call *call) {
  Matrix b = take_square_matrix(call), a = take_operand(job, call, LEFT, b);
  Doubled ba = new_doubled_product(job, PLAIN, as_doubled(b), as_doubled(a));
  Doubled doubled = new_doubled(job, a.cols, a.cols, field_of(a));
  add_doubled_hermitian(job, 1, as_doubled(a), ba, doubled);
  Matrix plain = new_uninitialized(job, a.cols, a.cols, field_of(a));
  gemm_hermitian(job, 1, ADJOINT, a, PLAIN, ba.high, 0, plain);
  put_matrix(call, plain);
  put_matrix(call, doubled.high);
  put_matrix(call, doubled.low);
}

// Column k of the table gives chain k over all lines, as the directions (1, table entry). Even
// chains descend and odd ones ascend.
static void run_rotate(Job *job, Call *call) {
  Index repetitions = take_integer(call, 0, 1000000);
  Side side = take_side(call);
  Matrix table = take_matrix(call, ANY, ANY);
  Index last = table.rows;
  Matrix a = take_matrix(call, side == LEFT ? last + 1 : ANY, side == LEFT ? ANY : last + 1);
  a = new_copy_as(job, a, common_field(a, table));
  Chain *chains = NEW(job, Chain, table.cols);
  for (Index k = 0; k < table.cols; k++) {
    chains[k] = (Chain){NEW(job, Rotation, last), k % 2 ? last : 0, k % 2 ? -1 : 1, last};
    for (Index i = 0; i < last; i++)
      chains[k].rotations[i] = rotation_toward(c_real(1), entry(table, i, k));
  }
  for (Index i = 0; i < repetitions; i++)
    (side == LEFT ? rotate_rows : rotate_columns)(job, a, chains, table.cols);
  put_matrix(call, a);
}

// A real chain G, with the directions (1, slope), passes through T and becomes W. Gives G, W, the
// new T, GᵀAW, and the upper triangle of GᵀMG for a skew M.
static void run_pass_chain(Job *job, Call *call) {
  Side entry_side = take_side(call);
  bool descends = take_flag(call);
  Matrix a = take_real_matrix(call, ANY, ANY), t = take_real_matrix(call, a.cols, a.rows);
  if (a.rows != a.cols) fail(job, INVALID_INPUT, "the matrices are not square");
  Matrix m = take_real_matrix(call, t.rows, t.rows), slopes = take_real_matrix(call, ANY, 1);
  Index count = slopes.rows, top = take_integer(call, 0, t.rows - count - 1);
  Chain g = {NEW(job, Rotation, count), descends ? top : top + count, descends ? 1 : -1, count};
  for (Index i = 0; i < count; i++) g.rotations[i] = real_rotation_toward(1, AT(slopes, i, 0));
  Chain chains[2] = {g, pass_chain(job, t, entry_side, g, NEW(job, Rotation, count))};
  rotate_both_sides(job, a, g, chains[1]);
  rotate_skew_upper(job, m, g);
  for (int k = 0; k < 2; k++) {
    Matrix product = new_identity(job, t.rows, REAL);
    rotate_columns(job, product, &chains[k], 1);
    put_matrix(call, product);
  }
  put_matrix(call, t);
  put_matrix(call, a);
  put_matrix(call, m);
}

static void run_triangular_solve(Job *job, Call *call) {
  Side side = take_side(call);
  Triangle triangle = (Triangle)take_integer(call, UPPER, UNIT_LOWER);
  Op op = take_op(call);
  Matrix t = take_square_matrix(call), b = take_operand(job, call, side, t);
  solve_triangular(job, side, triangle, op, t, b);
  put_matrix(call, b);
}

static void run_lu_solve(Job *job, Call *call) {
  Side side = take_side(call);
  Op op = take_op(call);
  Matrix a = take_square_matrix(call), b = take_operand(job, call, side, a);
  double norm = one_norm(a);
  Lu lu = lu_factor(job, a);
  if (lu.singular) fail(job, NO_SOLUTION, "the matrix is singular");
  lu_solve(job, side, op, lu, b);
  put_matrix(call, b);
  put_number(call, lu_reciprocal_condition(job, lu, norm));
}

static void run_cholesky(Job *job, Call *call) {
  Matrix a = take_square_matrix(call);
  put_matrix(call, cholesky_factor(job, a) ? a : no_matrix());
}

static void run_qr(Job *job, Call *call) {
  bool pivoted = take_flag(call);
  Matrix a = take_matrix(call, ANY, ANY);
  Qr qr = pivoted ? qr_factor_pivoted(job, a, a.cols) : qr_factor(job, a);
  put_matrix(call, qr_new_q(job, qr, a.rows));
  clear_below(a, 0);
  put_matrix(call, a);
  put_list(call, a.cols);
  for (Index j = 0; j < a.cols; j++) put_number(call, (double)(pivoted ? qr.order[j] : j));
}

static void run_rq(Job *job, Call *call) {
  Matrix a = take_matrix(call, ANY, ANY), z = new_identity(job, a.cols, field_of(a));
  rq_apply(job, RIGHT, PLAIN, rq_factor(job, a), z);
  put_matrix(call, a);
  put_matrix(call, z);
}

static void run_hermitian_eigen(Job *job, Call *call) {
  bool with_vectors = take_flag(call);
  Matrix a = take_square_matrix(call);
  HermitianEigen eigen = hermitian_eigen(job, a, with_vectors);
  put_numbers(call, eigen.values, a.rows);
  put_matrix(call, eigen.vectors);
}

static void run_svd(Job *job, Call *call) {
  SvdVectors vectors = (SvdVectors)take_integer(call, VALUES_ONLY, FULL_VECTORS);
  Matrix a = take_matrix(call, ANY, ANY);
  Svd result = svd(job, a, vectors);
  put_numbers(call, result.values, min_index(a.rows, a.cols));
  put_matrix(call, result.u);
  put_matrix(call, result.v);
}

const Routine dense_routines[] = {
    {"gemm", run_gemm},
    {"congruence", run_congruence},
    {"rotate", run_rotate},
    {"passChain", run_pass_chain},
    {"triangularSolve", run_triangular_solve},
    {"luSolve", run_lu_solve},
    {"cholesky", run_cholesky},
    {"hermitianEigen", run_hermitian_eigen},
    {"qr", run_qr},
    {"rq", run_rq},
    {"svd", run_svd},
    {NULL, NULL},
};
