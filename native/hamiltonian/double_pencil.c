#include "hamiltonian/double_pencil.h"

#include "hamiltonian/spectrum.h"
#include "periodic/sweep.h"

enum { MOST_EXACT_SWEEPS = 6 };

// The indices are shuffled, 0, n, 1, n + 1, …. The triangles stay triangles, and B becomes block
// triangular with a diagonal block of twice the order for each of C₂.
static void shuffle_into(Matrix target, Index i_offset, Index j_offset, double sign, Op op,
                         Matrix source) {
  for (Index j = 0; j < source.cols; j++)
    for (Index i = 0; i < source.rows; i++)
      AT(target, 2 * i + i_offset, 2 * j + j_offset) = sign * entry_of(op, source, i, j).re;
}

Matrix new_shuffled_diagonal(Job *job, Matrix first, Matrix second) {
  if (!is_present(first)) return first;
  Matrix m = new_matrix(job, 2 * first.rows, 2 * first.rows, REAL);
  shuffle_into(m, 0, 0, 1, PLAIN, first);
  shuffle_into(m, 1, 1, 1, PLAIN, second);
  return m;
}

Matrix new_shuffled_antidiagonal(Job *job, Matrix upper, double sign, Op op, Matrix lower) {
  Matrix m = new_matrix(job, 2 * upper.rows, 2 * upper.rows, REAL);
  shuffle_into(m, 0, 1, 1, PLAIN, upper);
  shuffle_into(m, 1, 0, sign, op, lower);
  return m;
}

static Matrix new_shuffled_columns(Job *job, double sign, Matrix even, Matrix odd) {
  Matrix x = new_uninitialized(job, even.rows, 2 * even.cols, REAL);
  for (Index j = 0; j < x.cols; j++) {
    copy_matrix(column(j % 2 ? odd : even, j / 2), column(x, j));
    if (j % 2 == 0 && sign < 0) scale_matrix(sign, column(x, j));
  }
  return x;
}

// [sign · L₁, R₁, sign · L₂, R₂].
static Halves new_shuffled_basis(Job *job, const Urv *urv, double sign) {
  Index n = urv->c1.rows;
  Matrix l = urv->left.x, r = urv->right.x;
  Halves x = {new_shuffled_columns(job, sign, column_range(l, 0, n), column_range(r, 0, n)),
              no_matrix()};
  if (is_present(urv->left.a))
    x.second = new_shuffled_columns(job, sign, column_range(l, n, n), column_range(r, n, n));
  return x;
}

// λ diag(a, b) − [0 c₁; −c₂ 0] with a real pair. The eigenvector of the negative one is found
// without a subtraction, so what is dropped is at roundoff level.
static void split_real_pair(PeriodicProduct *window, int *tags) {
  Matrix h = window->factors[0];
  double a = 1, b = 1, c1 = AT(h, 0, 1), c2 = -AT(h, 1, 0);
  for (Index k = 1; k < window->period; k++) {
    a *= AT(window->factors[k], 0, 0);
    b *= AT(window->factors[k], 1, 1);
  }
  double x = -copysign(sqrt(fabs(b * c1)), a * c1), y = sqrt(fabs(a * c2));
  Rotation rotations[3] = {real_rotation_toward(x, y)};
  for (Index k = window->period - 1; k > 0; k--) {
    x *= AT(window->factors[k], 0, 0);
    y *= AT(window->factors[k], 1, 1);
    rotations[k] = real_rotation_toward(x, y);
  }
  for (Index k = 0; k < window->period; k++) {
    rotate_column_pair(window->factors[k], 0, 1, rotations[column_space(window, k)]);
    rotate_row_pair(window->factors[k], 0, 1, rotations[row_space(window, k)]);
    rotate_column_pair(window->bases[k], 0, 1, rotations[k]);
    AT(window->factors[k], 1, 0) = 0;
  }
  tags[0] = STABLE;
  tags[1] = UNSTABLE;
}

// A 4×4 block with the eigenvalues ±λ and ±λ̄. Ordinary shifts come as ±σ and cannot tell λ from −λ,
// so it is swept with λ and λ̄ themselves, which leaves the stable pair on top.
static void split_quadruple(Job *job, PeriodicProduct *window, Scaled root, int *tags) {
  Matrix h = window->factors[0];
  Scaled shifts[2] = {root, {c_conj(root.mantissa), root.exponent}}, eigenvalues[4];
  periodic_hessenberg(job, window);
  double negligible = 2 * EPSILON * frobenius_norm(job, h);
  for (int sweep = 0; sweep < MOST_EXACT_SWEEPS && fabs(AT(h, 2, 1)) > negligible; sweep++)
    shifted_sweep(job, window, 0, 3, shifts, 2);
  if (fabs(AT(h, 2, 1)) <= negligible) AT(h, 2, 1) = 0;
  periodic_qz(job, window, SCHUR_FORM, eigenvalues);

  // The two leftmost are the stable ones, whichever side of the axis roundoff has put them on.
  int stable = 0;
  for (int i = 0; i < 4; i++) {
    int further_right = 0;
    for (int j = 0; j < 4; j++)
      further_right += scaled_value(eigenvalues[j]).re > scaled_value(eigenvalues[i]).re;
    tags[i] = further_right >= 2 ? STABLE : UNSTABLE;
    stable += tags[i] == STABLE;
  }
  if (stable != 2)
    fail(job, NO_CONVERGENCE, "a quadruple of eigenvalues is too close to the axis to be split");
}

static void split_block(Job *job, SchurPencil *pencil, Index first, Index order, Scaled root) {
  int *tags = pencil->tags + first;
  for (Index i = 0; i < order; i++) tags[i] = NEUTRAL;
  if (order == 2 && root.mantissa.im != 0) return; // an imaginary pair stays a 2×2 block

  Mark start = mark(job);
  PeriodicProduct window = new_pencil_window(job, pencil, first, order);
  if (!is_off_axis(root)) {
    Scaled eigenvalues[4];
    periodic_schur(job, &window, SCHUR_FORM, eigenvalues);
  } else if (order == 2) {
    split_real_pair(&window, tags);
  } else {
    split_quadruple(job, &window, root, tags);
  }
  merge_pencil_window(job, pencil, first, &window);
  release(job, start);
}

SchurPencil new_double_pencil(Job *job, const Urv *urv, const Scaled *roots, bool with_unstable) {
  Index n = urv->c1.rows;
  SchurPencil pencil = {.a = new_shuffled_diagonal(job, urv->left.a, urv->right.a),
                        .t = new_shuffled_diagonal(job, urv->left.t, urv->right.t),
                        .d = new_shuffled_diagonal(job, urv->left.d, urv->right.d),
                        .b = new_shuffled_antidiagonal(job, urv->c1, -1, PLAIN, urv->c2),
                        .f = new_shuffled_antidiagonal(job, urv->v, 1, TRANSPOSED, urv->v),
                        .x = {new_shuffled_basis(job, urv, 1)},
                        .tags = NEW(job, int, 2 * n)};
  if (with_unstable) pencil.x[1] = new_shuffled_basis(job, urv, -1);
  if (is_present(urv->left.u))
    pencil.u.first = new_shuffled_columns(job, 1, urv->left.u, urv->right.u);

  Stage whole = job->stage;
  for (Index i = 0, size; i < n; i += size) {
    size = i + 1 < n && AT(urv->c2, i + 1, i) != 0 ? 2 : 1;
    enter_stage(job, whole, (double)i / (double)n, (double)(i + size) / (double)n);
    split_block(job, &pencil, 2 * i, 2 * size, roots[i]);
  }
  job->stage = whole;
  return pencil;
}
