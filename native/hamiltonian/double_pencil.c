#include "hamiltonian/double_pencil.h"

#include "hamiltonian/spectrum.h"
#include "kernels/entrywise.h"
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

static Matrix new_shuffled_columns(Job *job, Matrix even, Matrix odd) {
  Matrix x = new_uninitialized(job, even.rows, 2 * even.cols, REAL);
  for (Index j = 0; j < x.cols; j++) copy_matrix(column(j % 2 ? odd : even, j / 2), column(x, j));
  return x;
}

// λ diag(a, b) − [0 c₁; −c₂ 0] with a real pair. The eigenvector of the negative one is found
// without a subtraction, so what is dropped is at roundoff level.
static void split_real_pair(PeriodicProduct *window, int *tags) {
  Matrix h = window->factors[0], s = window->factors[1];
  double a = AT(s, 0, 0), b = AT(s, 1, 1), c1 = AT(h, 0, 1), c2 = -AT(h, 1, 0);
  double x = -copysign(sqrt(fabs(b * c1)), a * c1), y = sqrt(fabs(a * c2));
  Rotation right = real_rotation_toward(x, y), left = real_rotation_toward(a * x, b * y);
  for (int k = 0; k < 2; k++) {
    rotate_column_pair(window->factors[k], 0, 1, right);
    rotate_row_pair(window->factors[k], 0, 1, left);
    rotate_column_pair(window->bases[k], 0, 1, k == 0 ? right : left);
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

SchurPencil new_double_pencil(Job *job, const Urv *urv, const Scaled *roots) {
  Index n = urv->c1.rows, m = 2 * n;
  Matrix l = urv->left.x, r = urv->right.x;
  SchurPencil pencil = {new_matrix(job, m, m, REAL),
                        new_matrix(job, m, m, REAL),
                        new_matrix(job, m, m, REAL),
                        new_matrix(job, m, m, REAL),
                        new_shuffled_columns(job, column_range(l, 0, n), column_range(r, 0, n)),
                        new_shuffled_columns(job, column_range(l, n, n), column_range(r, n, n)),
                        NEW(job, int, m)};
  shuffle_into(pencil.a, 0, 0, 1, PLAIN, urv->left.a);
  shuffle_into(pencil.a, 1, 1, 1, PLAIN, urv->right.a);
  shuffle_into(pencil.d, 0, 0, 1, PLAIN, urv->left.d);
  shuffle_into(pencil.d, 1, 1, 1, PLAIN, urv->right.d);
  shuffle_into(pencil.b, 0, 1, 1, PLAIN, urv->c1);
  shuffle_into(pencil.b, 1, 0, -1, PLAIN, urv->c2);
  shuffle_into(pencil.f, 0, 1, 1, PLAIN, urv->v);
  shuffle_into(pencil.f, 1, 0, 1, TRANSPOSED, urv->v);

  Stage whole = job->stage;
  for (Index i = 0, size; i < n; i += size) {
    size = i + 1 < n && AT(urv->c2, i + 1, i) != 0 ? 2 : 1;
    enter_stage(job, whole, (double)i / (double)n, (double)(i + size) / (double)n);
    split_block(job, &pencil, 2 * i, 2 * size, roots[i]);
  }
  job->stage = whole;
  return pencil;
}
