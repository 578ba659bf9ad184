// The routines for singular values, Floquet transforms and perfect shifts.
#include "kernels/gemm.h"
#include "periodic/arguments.h"
#include "periodic/floquet.h"
#include "periodic/perfect_shift.h"
#include "periodic/product_svd.h"

static void run_product_svd(Job *job, Call *call) {
  PeriodicProduct p = take_chain(job, call);
  ProductSvdOptions options = {0};
  options.method = (ProductSvdMethod)take_integer(call, BIDIAGONAL_METHOD, JACOBI_METHOD);
  options.refinement = (SvdRefinement)take_integer(call, REFINE_IF_NEEDED, REFINE_NEVER);
  options.with_vectors = take_flag(call);
  if (!take_if_absent(call)) {
    Index count = min_index(p.order, p.factors[p.period - 1].rows);
    options.wanted_count = take_list(call);
    Index *wanted = NEW(job, Index, options.wanted_count);
    for (Index j = 0; j < options.wanted_count; j++) wanted[j] = take_integer(call, 0, count - 1);
    options.wanted = wanted;
  }
  ProductSvd s = product_svd(job, p.factors, p.signs, p.period, options);
  put_spectrum(job, call, s.values, s.count);
  put_matrix(call, s.u);
  put_matrix(call, s.v);
  put_number(call, s.estimate);
  put_number(call, s.sweeps);
}

static HkSvd take_hk_svd(Job *job, Call *call, bool full, Matrix *a) {
  Matrix given[3] = {take_matrix(call, ANY, ANY)};
  given[1] = take_optional_matrix(call, given[0].rows, given[0].rows);
  given[2] = take_optional_matrix(call, given[0].cols, given[0].cols);
  unify_fields(job, given, 3, REAL);
  *a = given[0];
  return hk_svd(job, given[0], given[1], given[2], full);
}

static void run_hk_svd(Job *job, Call *call) {
  Matrix a;
  HkSvd s = take_hk_svd(job, call, true, &a);
  put_numbers(call, s.values, s.count);
  put_matrix(call, s.y);
  put_matrix(call, s.z);
  put_number(call, (double)s.rank);
}

// x = Z D⁺ Yᴴ b, corrected once by the same formula from its residual.
static void run_weighted_least_squares(Job *job, Call *call) {
  Matrix a;
  HkSvd s = take_hk_svd(job, call, false, &a);
  Matrix b = take_matrix(call, a.rows, ANY),
         x = new_matrix(job, a.cols, b.cols, common_field(a, b));
  for (int pass = 0; pass < 2; pass++) {
    Matrix misfit = new_copy_as(job, b, field_of(x));
    gemm(job, -1, PLAIN, a, PLAIN, x, 1, misfit);
    Matrix y = new_product(job, ADJOINT, column_range(s.y, 0, s.rank), PLAIN, misfit);
    for (Index i = 0; i < s.rank; i++) scale_matrix(1 / s.values[i], row(y, i));
    gemm(job, 1, PLAIN, column_range(s.z, 0, s.rank), PLAIN, y, 1, x);
  }
  put_matrix(call, x);
  put_number(call, (double)s.rank);
  put_numbers(call, s.values, s.count);
}

// A product whose signs are all +, or alternate over an even period.
static PeriodicProduct take_system(Job *job, Call *call) {
  PeriodicProduct p = take_product(job, call);
  bool descriptor = p.signs[p.period - 1] < 0;
  for (Index k = 0; k < p.period; k++)
    if (p.signs[k] != (descriptor && k % 2 == 1 ? -1 : 1))
      fail(job, INVALID_INPUT, "the signs must be those of a system");
  return p;
}

static void put_jordan_blocks(Call *call, Staircase stairs) {
  Index count = stairs.count > 0 ? stairs.sizes[0] : 0;
  put_list(call, count);
  for (Index c = 0; c < count; c++) put_number(call, (double)chain_length(stairs, c));
}

static void run_floquet_existence(Job *job, Call *call) {
  PeriodicProduct p = take_system(job, call);
  FloquetStructure s = floquet_structure(job, &p, take_number(call));
  put_number(call, s.mismatch.length == 0);
  if (s.mismatch.length == 0) {
    put_jordan_blocks(call, s.zero);
    put_jordan_blocks(call, s.infinite);
    return;
  }
  RankMismatch m = s.mismatch;
  const Index numbers[] = {m.length, m.starts[0], m.starts[1], m.ranks[0], m.ranks[1]};
  for (int i = 0; i < 5; i++) put_number(call, (double)numbers[i]);
  put_text(call, describe_mismatch(job, &p, s));
}

static FloquetOptions take_floquet_options(Call *call) {
  FloquetOptions options = {.tolerance = take_number(call)};
  options.form = (FloquetForm)take_integer(call, REAL_IF_POSSIBLE, DOUBLED_FORM);
  return options;
}

static void run_floquet_transform(Job *job, Call *call) {
  PeriodicProduct p = take_system(job, call);
  Floquet f = floquet_transform(job, &p, take_floquet_options(call));
  if (f.residual > 1e-11)
    warn(job, "LARGE_RESIDUAL", "the transform holds only to %.1e", f.residual);
  if (f.condition > 1e10)
    warn(job, "ILL_CONDITIONED",
         "some T[k] has a condition number of about %.0e, even with unit columns", f.condition);
  put_matrix(call, f.a);
  put_matrices(call, f.t, f.period);
  put_matrix(call, f.e);
  if (f.left) put_matrices(call, f.left, f.period);
  put_spectrum(job, call, f.multipliers, p.order);
  put_jordan_blocks(call, f.structure.zero);
  put_jordan_blocks(call, f.structure.infinite);
  put_number(call, f.residual);
  put_number(call, f.condition);
}

static void run_product_root(Job *job, Call *call) {
  PeriodicProduct p = take_system(job, call);
  FloquetOptions options = take_floquet_options(call);
  if (p.signs[p.period - 1] < 0 || options.form == DOUBLED_FORM)
    fail(job, INVALID_INPUT, "a root is of a product without inverses, over one period");
  double residual;
  put_matrix(call, product_root(job, &p, options, &residual));
  if (!(residual <= 1e-8))
    warn(job, "LARGE_RESIDUAL", "the K-th power of the root differs from the product by %.1e",
         residual);
  put_number(call, residual);
}

static Complex take_complex(Call *call) {
  double re = take_number(call);
  return complex_of(re, take_number(call));
}

static Matrix take_hessenberg(Job *job, Call *call) {
  Matrix h = take_square_matrix(call);
  if (h.rows == 0) fail(job, INVALID_INPUT, "H is empty, and has no eigenvalue");
  clear_below(h, 1);
  return h;
}

static void run_shift_certificate(Job *job, Call *call) {
  Matrix h = take_hessenberg(job, call);
  Complex eigenvalue = take_complex(call);
  Certificate c = perfect_shift_certificate(job, h, eigenvalue, take_matrix(call, h.rows, 1));
  put_number(call, c.certificate);
  put_number(call, c.residual);
  put_number(call, c.perfect);
}

static void run_shift_step(Job *job, Call *call) {
  Matrix h = take_hessenberg(job, call), q = new_identity(job, h.rows, field_of(h));
  Complex eigenvalue = take_complex(call);
  Matrix x = take_optional_matrix(call, h.rows, 1);
  ShiftStep step = perfect_shift_step(job, h, eigenvalue, x, take_flag(call), q);
  put_matrix(call, h);
  put_matrix(call, q);
  put_complex_numbers(call, (Complex[]){step.eigenvalue, c_conj(step.eigenvalue)}, step.count);
  const double evidence[] = {step.perfect, step.certificate, step.below, step.subdiagonal,
                             step.shift_error};
  for (int i = 0; i < 5; i++) put_number(call, evidence[i]);
}

static void run_schur_from_eigenvalues(Job *job, Call *call) {
  Matrix a = take_square_matrix(call), t = new_copy(job, a);
  Matrix q = new_identity(job, a.rows, field_of(a));
  Index count = take_list(call) / 2;
  Complex *given = NEW(job, Complex, count), *deflated = NEW(job, Complex, a.rows);
  for (Index j = 0; j < count; j++) given[j] = take_complex(call);
  count = schur_from_eigenvalues(job, t, given, count, q, deflated);
  Matrix defect = new_product(job, PLAIN, a, PLAIN, q);
  gemm(job, -1, PLAIN, q, PLAIN, t, 1, defect);
  double residual = frobenius_norm(job, defect) / larger(DBL_MIN, frobenius_norm(job, a));
  if (residual > 50 * (double)a.rows * EPSILON)
    warn(job, "LARGE_RESIDUAL", "the Schur form holds only to %.1e", residual);
  put_matrix(call, t);
  put_matrix(call, q);
  put_complex_numbers(call, deflated, count);
  put_number(call, residual);
}

const Routine decomposition_routines[] = {
    {"productSvd", run_product_svd},
    {"hkSvd", run_hk_svd},
    {"weightedLeastSquares", run_weighted_least_squares},
    {"floquetExistence", run_floquet_existence},
    {"floquetTransform", run_floquet_transform},
    {"productRoot", run_product_root},
    {"perfectShiftCertificate", run_shift_certificate},
    {"perfectShiftStep", run_shift_step},
    {"schurFromEigenvalues", run_schur_from_eigenvalues},
    {NULL, NULL},
};
