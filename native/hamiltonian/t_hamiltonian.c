#include "hamiltonian/t_hamiltonian.h"

#include "dense/qr.h"
#include "hamiltonian/spectrum.h"
#include "hamiltonian/symplectic_forms.h"
#include "hamiltonian/symplectic_reflector.h"
#include "kernels/gemm.h"
#include "kernels/rotation.h"
#include "kernels/triangular.h"
#include "periodic/reorder.h"
#include "periodic/schur.h"

static const int POSITIVE[2] = {1, 1};

// The nearest T-Hamiltonian matrix, scaled to entries near 1. Returns the exponent taken out.
static int normalize(Job *job, Matrix h) {
  Mark start = mark(job);
  int exponent = exponent_of(largest_entry(h));
  scale_by_power_of_two(-exponent, h);
  Matrix mirror = new_op(job, TRANSPOSED, h);
  add_scaled(job, -1, quadrant(mirror, 1, 1), quadrant(h, 0, 0));
  add_scaled(job, -1, quadrant(mirror, 0, 0), quadrant(h, 1, 1));
  add_scaled(job, 1, quadrant(mirror, 1, 0), quadrant(h, 0, 1));
  add_scaled(job, 1, quadrant(mirror, 0, 1), quadrant(h, 1, 0));
  scale_matrix(0.5, h);
  release(job, start);
  return exponent;
}

// Whether λ lies in the right half-plane or on the upper axis. A real part within `roundoff` is
// taken as zero, or the copies of a multiple imaginary eigenvalue would land on both sides.
static bool is_wanted(Complex lambda, double roundoff) {
  bool on_axis = fabs(lambda.re) <= roundoff && fabs(lambda.im) > fabs(lambda.re);
  return on_axis ? lambda.im > 0 : lambda.re >= 0;
}

static double roundoff_of(Job *job, Matrix h) { return 16 * EPSILON * frobenius_norm(job, h); }

// The wanted root of −r₁r₂.
static Complex wanted_root(Complex r1, Complex r2, double roundoff) {
  Complex root = c_mul(c_sqrt(c_neg(r1)), c_sqrt(r2));
  return is_wanted(root, roundoff) ? root : c_neg(root);
}

void reduced_t_symplectic_urv(Job *job, Matrix h, Matrix u, Matrix v) {
  Mark start = mark(job);
  Stage whole = job->stage;
  Index n = h.rows / 2;
  enter_stage(job, whole, 0, 0.4);
  t_symplectic_urv(job, h, u, v);
  enter_stage(job, whole, 0.4, 1);
  Matrix factors[2] = {quadrant(h, 0, 0), new_op(job, TRANSPOSED, quadrant(h, 1, 1))};
  PeriodicProduct p = {2, n, factors, POSITIVE, NULL, 1};
  start_bases(job, &p);
  periodic_qz(job, &p, SCHUR_FORM, NEW(job, Scaled, n));
  copy_op(job, TRANSPOSED, factors[1], quadrant(h, 1, 1));
  multiply_halves(job, v, p.bases[0]);
  multiply_halves(job, u, p.bases[1]);
  conjugate_matrix(p.bases[0]);
  multiply_in_place(job, LEFT, ADJOINT, p.bases[1], quadrant(h, 0, 1));
  multiply_in_place(job, RIGHT, PLAIN, p.bases[0], quadrant(h, 0, 1));
  job->stage = whole;
  release(job, start);
}

void t_hamiltonian_eigenvalues(Job *job, Matrix h, Complex *eigenvalues) {
  Mark start = mark(job);
  Stage whole = job->stage;
  Index n = h.rows / 2;
  int exponent = normalize(job, h);
  double roundoff = roundoff_of(job, h);
  enter_stage(job, whole, 0, 0.5);
  t_symplectic_urv(job, h, no_matrix(), no_matrix());
  enter_stage(job, whole, 0.5, 1);
  Matrix factors[2] = {quadrant(h, 0, 0), new_op(job, TRANSPOSED, quadrant(h, 1, 1))};
  PeriodicProduct p = {2, n, factors, POSITIVE, NULL, 1};
  Scaled *squares = NEW(job, Scaled, n);
  periodic_qz(job, &p, EIGENVALUES_ONLY, squares);
  for (Index j = 0; j < n; j++) {
    Complex root = wanted_root(squares[j].mantissa, c_real(ldexp(1, squares[j].exponent % 2)),
                               ldexp(roundoff, -squares[j].exponent / 2));
    Scaled lambda = scaled_of(root, exponent + squares[j].exponent / 2);
    round_eigenvalues(job, &lambda, 1, eigenvalues + j);
    eigenvalues[n + j] = isinf(eigenvalues[j].re) ? eigenvalues[j] : c_neg(eigenvalues[j]);
  }
  job->stage = whole;
  release(job, start);
}

// x := (T + σI)⁻¹x for an upper triangular T, with no pivot below `floor`. If x would overflow it
// is scaled down, together with `companion`.
static void solve_shifted(Job *job, Matrix t, Complex shift, double floor, Matrix x,
                          Matrix companion) {
  for (Index i = x.rows - 1; i >= 0; i--) {
    Complex pivot = c_add(entry(t, i, i), shift);
    Complex value = c_div(entry(x, i, 0), c_abs1(pivot) > floor ? pivot : c_real(floor));
    set_entry(x, i, 0, value);
    add_scaled_complex(job, c_neg(value), block(t, 0, i, i, 1), row_range(x, 0, i));
    if (c_abs1(value) < 0x1p300) continue;
    scale_matrix(1 / c_abs1(value), x);
    scale_matrix(1 / c_abs1(value), companion);
  }
}

// H[Y₁ Y₂] = [Y₁ Y₂][M K; 0 −Mᵀ], where Y₁ and Y₂ have the first and the second halves of U and V
// in turn, M = [0 R₁; −R₂ᵀ 0] and K = [0 R₃; R₃ᵀ 0], both interleaved.
typedef struct {
  Matrix r, u, v;
  double roundoff;
} MatrixUrv;

static Matrix new_antidiagonal(Job *job, Matrix upper, double sign, Matrix lower_transposed) {
  Matrix m = new_matrix(job, 2 * upper.rows, 2 * upper.rows, COMPLEX);
  copy_matrix(upper, quadrant(m, 0, 1));
  copy_op(job, TRANSPOSED, lower_transposed, quadrant(m, 1, 0));
  scale_matrix(sign, quadrant(m, 1, 0));
  interleave(job, LEFT, m);
  interleave(job, RIGHT, m);
  return m;
}

// X += Y₁C (half 0) or X += Y₂C (half 1). Overwrites C.
static void add_combination(Job *job, MatrixUrv urv, Index half, Matrix c, Matrix x) {
  Index n = c.rows / 2;
  deinterleave(job, LEFT, c);
  gemm(job, 1, PLAIN, column_range(urv.u, half * n, n), PLAIN, row_range(c, 0, n), 1, x);
  gemm(job, 1, PLAIN, column_range(urv.v, half * n, n), PLAIN, row_range(c, n, n), 1, x);
}

// M := PᴴMP, upper triangular with the wanted eigenvalues first. Returns P.
static Matrix order_antidiagonal(Job *job, Matrix m, double roundoff) {
  PeriodicProduct p = {1, m.rows, &m, POSITIVE, NULL, 0};
  start_bases(job, &p);
  int *keys = NEW(job, int, m.rows);
  for (Index j = 0; j < m.rows; j += 2) {
    Complex below = entry(m, j + 1, j);
    Complex lambda = wanted_root(entry(m, j, j + 1), c_neg(below), roundoff);
    Rotation g = rotation_toward(lambda, below);
    rotate_row_pair(trailing(m, 0, j), j, j + 1, g);
    rotate_column_pair(row_range(m, 0, j + 2), j, j + 1, g);
    rotate_column_pair(p.bases[0], j, j + 1, g);
    set_entry(m, j + 1, j, c_real(0));
    keys[j + 1] = 1;
  }
  (void)sort_schur_form(job, &p, keys); // the caller checks the subspace
  return p.bases[0];
}

// The first n columns of Y₁P can lose rank. The other wanted vectors of the double matrix complete
// them: they span [y; I], where M₂₂y + yM₂₂ᵀ = −K₂₂ in the basis diag(P, P̄).
static Matrix new_basis_by_reordering(Job *job, MatrixUrv urv) {
  Index order = urv.r.rows, n = order / 2;
  Matrix x = new_matrix(job, order, order, COMPLEX), r3 = quadrant(urv.r, 0, 1);
  Matrix m = new_antidiagonal(job, quadrant(urv.r, 0, 0), -1, quadrant(urv.r, 1, 1));
  Matrix p = order_antidiagonal(job, m, urv.roundoff), m22 = quadrant(m, 1, 1);
  Matrix pb = trailing(p, 0, n), pb_bar = new_copy(job, pb);
  conjugate_matrix(pb_bar);

  Matrix graph = new_matrix(job, order, n, COMPLEX), y = row_range(graph, 0, n);
  Matrix k = new_antidiagonal(job, r3, 1, r3);
  gemm(job, -1, ADJOINT, pb, PLAIN, new_product(job, PLAIN, k, PLAIN, pb_bar), 0, y);
  for (Index j = n - 1; j >= 0; j--) {
    gemm(job, -1, PLAIN, trailing(y, 0, j + 1), TRANSPOSED, trailing(row(m22, j), 0, j + 1), 1,
         column(y, j));
    solve_shifted(job, m22, entry(m22, j, j), urv.roundoff, column(y, j), no_matrix());
    checkpoint(job);
  }
  set_identity(trailing(graph, n, 0));
  orthonormalize(job, graph);

  multiply_in_place(job, RIGHT, PLAIN, y, pb);
  multiply_in_place(job, RIGHT, PLAIN, trailing(graph, n, 0), pb_bar);
  add_combination(job, urv, 0, p, x);
  add_combination(job, urv, 1, pb_bar, trailing(x, 0, n));
  return qr_new_q(job, qr_factor_pivoted(job, x, n), n);
}

// U₁ − V₁R₂ᵀ(−R₁R₂ᵀ)^(−1/2), with the root by the recurrence of Björck and Hammarling (1983).
static Matrix new_basis_by_sign_function(Job *job, MatrixUrv urv) {
  Index n = urv.r.rows / 2;
  Matrix r1 = quadrant(urv.r, 0, 0), w = new_op(job, TRANSPOSED, quadrant(urv.r, 1, 1));
  Matrix root = new_matrix(job, n, n, COMPLEX);
  gemm(job, -1, PLAIN, r1, PLAIN, w, 0, root);
  for (Index j = 0; j < n; j++) {
    Complex lambda = wanted_root(entry(r1, j, j), entry(w, j, j), urv.roundoff);
    solve_shifted(job, root, lambda, urv.roundoff, block(root, 0, j, j, 1), no_matrix());
    set_entry(root, j, j, lambda);
  }
  solve_triangular(job, RIGHT, UPPER, PLAIN, root, w);
  Matrix x = new_copy(job, column_range(urv.u, 0, n));
  gemm(job, -1, PLAIN, column_range(urv.v, 0, n), PLAIN, w, 1, x);
  return x;
}

static Matrix new_basis_from_urv(Job *job, Matrix h, TSchurMethod method, double roundoff) {
  MatrixUrv urv = {new_copy(job, h), new_identity(job, h.rows, COMPLEX),
                   new_identity(job, h.rows, COMPLEX), roundoff};
  Stage whole = job->stage;
  enter_stage(job, whole, 0, 0.5);
  reduced_t_symplectic_urv(job, urv.r, urv.u, urv.v);
  enter_stage(job, whole, 0.5, 1);
  Matrix x = method == BY_REORDERING ? new_basis_by_reordering(job, urv)
                                     : new_basis_by_sign_function(job, urv);
  job->stage = whole;
  return x;
}

// The wanted eigenvalues lead, and those farthest from the axis first: their vectors are the most
// nearly isotropic. The first is an eigenvector, and so always isotropic.
static Matrix new_basis_from_schur_vectors(Job *job, Matrix h, double roundoff) {
  Matrix t = new_copy(job, h), q = new_identity(job, h.rows, COMPLEX);
  Complex *lambda = NEW(job, Complex, h.rows);
  schur(job, t, q, lambda);
  int *keys = NEW(job, int, h.rows);
  for (Index j = 0; j < h.rows; j++)
    keys[j] = is_wanted(lambda[j], roundoff) ? -exponent_of(fabs(lambda[j].re) + roundoff) : 4096;
  (void)sort_schur_form(job, &(PeriodicProduct){1, h.rows, &t, POSITIVE, &q, 0}, keys);
  return column_range(q, 0, h.rows / 2);
}

// A unitary T-symplectic Q whose first columns span X, and, if X is not yet a flag, are the Schur
// vectors of H on that span.
static Matrix new_completion(Job *job, Matrix h, Matrix x, bool is_flag) {
  Index n = x.cols;
  Matrix q = new_identity(job, h.rows, COMPLEX), first = column_range(q, 0, n);
  if (!isfinite(largest_entry(x))) return q;
  t_symplectic_qr(job, x, q);
  if (is_flag) return q;
  Matrix r = new_product(job, ADJOINT, first, PLAIN, new_product(job, PLAIN, h, PLAIN, first));
  Matrix w = new_identity(job, n, COMPLEX);
  schur(job, r, w, NEW(job, Complex, n));
  multiply_halves(job, q, w);
  return q;
}

// How many leading columns of T are those of a Schur form.
static Index count_deflated(Job *job, Matrix t, double roundoff) {
  Index j = 0;
  while (j < t.rows / 2 && is_wanted(entry(t, j, j), roundoff) &&
         frobenius_norm(job, trailing(column(t, j), j + 1, 0)) <= roundoff)
    j++;
  return j;
}

// The columns from `first` on of each half, side by side.
static Matrix new_remaining_columns(Job *job, Matrix q, Index first) {
  Index n = q.cols / 2, count = n - first;
  Matrix rest = new_uninitialized(job, q.rows, 2 * count, COMPLEX);
  copy_matrix(column_range(q, first, count), column_range(rest, 0, count));
  copy_matrix(trailing(q, 0, n + first), trailing(rest, 0, count));
  return rest;
}

static Matrix new_compression(Job *job, Matrix h, Matrix q) {
  return new_product(job, ADJOINT, q, PLAIN, new_product(job, PLAIN, h, PLAIN, q));
}

// Improves the columns of Q from `done` on, and returns how many more of them have deflated.
static Index deflate(Job *job, Matrix h, THamiltonianSchur *form, Index done, TSchurMethod method) {
  Mark start = mark(job);
  double roundoff = roundoff_of(job, h);
  Index n = h.rows / 2, count = n - done;
  bool is_first = form->passes++ == 0;
  Matrix q = new_remaining_columns(job, form->q, done);
  Matrix rest = is_first ? h : new_compression(job, h, q);
  Matrix x = is_first ? new_basis_from_urv(job, rest, method, roundoff)
                      : new_basis_from_schur_vectors(job, rest, roundoff);
  Matrix step = new_completion(job, rest, x, !is_first || method == BY_SIGN_FUNCTION);
  gemm(job, 1, PLAIN, q, PLAIN, column_range(step, 0, count), 0,
       column_range(form->q, done, count));
  gemm(job, 1, PLAIN, q, PLAIN, trailing(step, 0, count), 0, trailing(form->q, 0, n + done));
  Index deflated = count_deflated(job, new_compression(job, rest, step), roundoff);
  release(job, start);
  return is_first ? deflated : max_index(deflated, 1);
}

THamiltonianSchur t_hamiltonian_schur(Job *job, Matrix h, TSchurMethod method) {
  Index order = h.rows, n = order / 2;
  int exponent = normalize(job, h);
  THamiltonianSchur form = {new_identity(job, order, COMPLEX),
                            new_matrix(job, order, order, COMPLEX), 0, 0};
  double norm = frobenius_norm(job, h);
  for (Index done = 0; done < n && norm > 0;) done += deflate(job, h, &form, done, method);

  Mark start = mark(job);
  Matrix defect = new_product(job, PLAIN, h, PLAIN, form.q), r = quadrant(form.t, 0, 0);
  gemm(job, 1, ADJOINT, column_range(form.q, 0, n), PLAIN, defect, 0, row_range(form.t, 0, n));
  clear_below(r, 0);
  make_hermitian(real_part(quadrant(form.t, 0, 1)));
  make_hermitian(imaginary_part(quadrant(form.t, 0, 1)));
  copy_op(job, TRANSPOSED, r, quadrant(form.t, 1, 1));
  scale_matrix(-1, quadrant(form.t, 1, 1));
  gemm(job, -1, PLAIN, form.q, PLAIN, form.t, 1, defect);
  form.residual = norm > 0 ? frobenius_norm(job, defect) / norm : 0;
  unscale_result(job, exponent, form.t);
  release(job, start);
  return form;
}

// With its second half in reverse order, T is upper triangular.
Matrix new_t_hamiltonian_eigenvectors(Job *job, THamiltonianSchur schur) {
  Index order = schur.t.rows, n = order / 2;
  Matrix vectors = new_uninitialized(job, order, order, COMPLEX);
  Mark start = mark(job);
  Matrix t = new_copy(job, schur.t), x = new_identity(job, order, COMPLEX);
  scale_by_power_of_two(-exponent_of(largest_entry(t)), t);
  reverse_rows(trailing(t, n, 0));
  reverse_columns(trailing(t, 0, n));
  for (Index j = 0; j < order; j++) {
    Matrix above = block(x, 0, j, j, 1);
    add_scaled(job, -1, block(t, 0, j, j, 1), above);
    solve_shifted(job, t, c_neg(entry(t, j, j)), EPSILON, above, block(x, j, j, 1, 1));
    scale_matrix(1 / frobenius_norm(job, column(x, j)), column(x, j));
    checkpoint(job);
  }
  reverse_rows(trailing(x, n, 0));
  reverse_columns(trailing(x, 0, n));
  gemm(job, 1, PLAIN, schur.q, PLAIN, x, 0, vectors);
  release(job, start);
  return vectors;
}
