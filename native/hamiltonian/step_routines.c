// The routines that start from a condensed form which the caller gives.
#include "hamiltonian/arguments.h"
#include "hamiltonian/double_pencil.h"
#include "hamiltonian/eigenvectors.h"
#include "hamiltonian/replies.h"
#include "hamiltonian/spectrum.h"

// Brings the larger entries of two matrices near 1, and returns the exponent taken out.
static int normalize_pair(Matrix first, Matrix second) {
  int exponent = exponent_of(larger(largest_entry(first), largest_entry(second)));
  scale_by_power_of_two(-exponent, first);
  scale_by_power_of_two(-exponent, second);
  return exponent;
}

// A side with D = 0, from its triangles and the halves of its X.
static ShhSide new_bare_side(Job *job, Matrix a, Matrix t, Halves x, Matrix u) {
  ShhSide side = {a, new_matrix(job, a.rows, a.rows, REAL), new_whole(job, x), t, u};
  fold_columns(side.x);
  return side;
}

// Completes a URV decomposition of which the diagonal blocks are given, and returns its roots.
static Scaled *complete_urv(Job *job, Urv *urv) {
  const Matrix of_s[] = {urv->left.a, urv->right.a, urv->left.t, urv->right.t};
  Norms norms = {0, hypot(frobenius_norm(job, urv->c1), frobenius_norm(job, urv->c2))};
  for (int k = 0; k < 4; k++) norms.s = hypot(norms.s, frobenius_norm(job, of_s[k]));
  urv->v = new_matrix(job, urv->c1.rows, urv->c1.rows, REAL);
  finish_urv(job, urv);
  return new_roots(job, urv, norms);
}

// The blocks of λA − B or of λTA − B, in pairs from B on; then what X₁, X₂ and W are to multiply.
static void run_antidiagonal_schur(Job *job, Call *call) {
  Index period = take_list(call) / 2;
  if (period != 2 && period != 3) fail(job, INVALID_INPUT, "give two or three pairs of blocks");
  Matrix blocks[3][2], given[3], bases[3];
  int exponents[3];
  Index n = ANY;
  for (Index k = 0; k < period; k++) {
    n = (blocks[k][0] = take_real_matrix(call, n, n)).rows;
    if (blocks[k][0].cols != n) fail(job, INVALID_INPUT, "the blocks must be square");
    blocks[k][1] = take_real_matrix(call, n, n);
    exponents[k] = normalize_pair(blocks[k][0], blocks[k][1]);
  }
  for (Index k = 0; k < period; k++) {
    given[k] = take_optional_matrix(call, ANY, 2 * n);
    bases[k] = new_identity(job, 2 * n, REAL);
  }

  ShhSide sides[2];
  for (Index i = 0; i < 2; i++)
    sides[i] =
        new_bare_side(job, blocks[period - 1][i], period == 3 ? blocks[1][i] : no_matrix(),
                      (Halves){column_range(bases[0], i * n, n), column_range(bases[1], i * n, n)},
                      period == 3 ? column_range(bases[2], i * n, n) : no_matrix());
  Urv urv = {.left = sides[0], .right = sides[1], .c1 = blocks[0][0], .c2 = blocks[0][1]};
  scale_matrix(-1, urv.c2);
  const Scaled *roots = complete_urv(job, &urv);
  SchurPencil pencil = new_double_pencil(job, &urv, roots, false);

  Matrix factors[3], found[3] = {pencil.x[0].first, pencil.x[0].second, pencil.u.first};
  leading_pencil(&pencil, factors);
  for (Index k = 0; k < period; k++) {
    unscale_result(job, exponents[k], factors[k]);
    put_matrix(call, factors[k]);
  }
  for (Index k = 0; k < period; k++) put_updated(job, call, given[k], found[k]);
}

// A, B, C₁, C₂, JLJᵀ and R.
static void run_urv_eigenvectors(Job *job, Call *call) {
  Matrix a = take_real_matrix(call, ANY, ANY), b = take_real_matrix(call, a.rows, a.rows);
  Index n = a.rows;
  if (a.cols != n) fail(job, INVALID_INPUT, "the blocks must be square");
  Urv urv = {.c1 = take_real_matrix(call, n, n)};
  urv.c2 = take_real_matrix(call, n, n);
  Matrix l = take_real_matrix(call, 2 * n, 2 * n), r = take_real_matrix(call, 2 * n, 2 * n);
  multiply_by_j(LEFT, TRANSPOSED, l);
  multiply_by_j(RIGHT, PLAIN, l);
  int exponent = normalize_pair(urv.c1, urv.c2) - normalize_pair(a, b);
  urv.left = new_bare_side(job, a, no_matrix(),
                           (Halves){column_range(l, 0, n), column_range(l, n, n)}, no_matrix());
  urv.right = new_bare_side(job, b, no_matrix(),
                            (Halves){column_range(r, 0, n), column_range(r, n, n)}, no_matrix());

  const Scaled *roots = complete_urv(job, &urv);
  UrvEigenvectors found = urv_eigenvectors(job, &urv, roots);
  for (Index j = 0; j < found.vectors.cols; j++) found.roots[j].exponent += exponent;
  put_scaled_numbers(call, found.roots, found.vectors.cols);
  put_matrix(call, found.vectors);
}

// Splits the 2×2 blocks that have real eigenvalues, and tags every eigenvalue by its real part.
static void tag_eigenvalues(Job *job, SchurPencil *pencil, double tolerance) {
  Matrix factors[3];
  PeriodicProduct leading = leading_pencil(pencil, factors);
  Scaled *lambda = NEW(job, Scaled, leading.order);
  for (Index i = 0; i < leading.order; i++) {
    if (block_order(&leading, i) == 1) continue;
    Mark start = mark(job);
    PeriodicProduct window = new_pencil_window(job, pencil, i, 2);
    periodic_qz(job, &window, SCHUR_FORM, lambda);
    merge_pencil_window(job, pencil, i++, &window);
    release(job, start);
  }
  schur_form_eigenvalues(&leading, lambda);
  for (Index i = 0; i < leading.order; i++) {
    if (scaled_is_indeterminate(lambda[i]))
      fail(job, SINGULAR_PENCIL, "the pencil is singular: both of its diagonal entries %td are 0",
           i);
    Complex z = lambda[i].mantissa;
    bool is_neutral = scaled_is_infinite(lambda[i]) || fabs(z.re) <= tolerance * c_abs(z);
    pencil->tags[i] = is_neutral ? NEUTRAL : z.re < 0 ? STABLE : UNSTABLE;
  }
}

static Halves new_identity_halves(Job *job, Index n, Field field, bool is_symplectic) {
  Matrix x = new_identity(job, 2 * n, field);
  return (Halves){column_range(x, 0, n), is_symplectic ? no_matrix() : column_range(x, n, n)};
}

static void run_reorder(Job *job, Call *call) {
  ShhPencil given = take_pencil(job, call);
  bool factored = is_present(given.z);
  if (!factored && !is_present(given.s)) fail(job, INVALID_INPUT, "give S or Z");
  Field field = take_flag(call) ? COMPLEX : REAL;
  double tolerance = take_number(call);
  Index n = given.h.rows / 2;
  Matrix q = take_optional_matrix(call, ANY, 2 * n), u = take_optional_matrix(call, ANY, 2 * n);
  Matrix s = new_copy_as(job, factored ? given.z : given.s, field),
         h = new_copy_as(job, given.h, field);
  int s_exponent = normalize_pair(s, no_matrix()), h_exponent = normalize_pair(h, no_matrix());

  SchurPencil pencil = {.a = quadrant(s, 0, 0),
                        .d = quadrant(s, 0, 1),
                        .b = quadrant(h, 0, 0),
                        .f = quadrant(h, 0, 1),
                        .tags = NEW(job, int, n)};
  if (factored) pencil.t = new_op(job, ADJOINT, quadrant(s, 1, 1));
  if (is_present(q)) pencil.x[0] = new_identity_halves(job, n, field, false);
  if (is_present(u)) pencil.u = new_identity_halves(job, n, field, true);
  tag_eigenvalues(job, &pencil, tolerance > 0 ? tolerance : (double)min_index(2 * n, 10) * EPSILON);
  put_number(call, (double)sort_stable_first(job, &pencil));
  put_schur_pencil(job, call, &pencil, s_exponent, h_exponent);
  put_updated(job, call, q, new_whole(job, pencil.x[0]));
  put_updated(job, call, u, new_whole(job, pencil.u));
}

const Routine hamiltonian_step_routines[] = {
    {"antidiagonalSchur", run_antidiagonal_schur},
    {"urvEigenvectors", run_urv_eigenvectors},
    {"shhReorder", run_reorder},
    {NULL, NULL},
};
