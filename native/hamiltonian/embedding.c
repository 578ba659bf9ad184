#include "hamiltonian/embedding.h"

#include "kernels/entrywise.h"
#include "periodic/schur.h"

static Matrix new_embedded(Job *job, Complex factor, Matrix a) {
  if (!is_present(a)) return a;
  Matrix real = new_uninitialized(job, 2 * a.rows, 2 * a.cols, REAL);
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++) {
      Complex z = c_mul(factor, entry(a, i, j));
      AT(real, 2 * i, 2 * j) = AT(real, 2 * i + 1, 2 * j + 1) = z.re;
      AT(real, 2 * i + 1, 2 * j) = z.im;
      AT(real, 2 * i, 2 * j + 1) = -z.im;
    }
  return real;
}

Forms new_embedded_forms(Job *job, Forms forms) {
  return (Forms){new_embedded(job, c_real(1), forms.k),
                 new_embedded(job, forms.is_skew ? c_real(1) : complex_of(0, 1), forms.g), true,
                 new_embedded(job, c_real(1), forms.z), forms.shift};
}

Scaling new_embedded_scaling(Job *job, Scaling scaling, Index order) {
  Scaling doubled = scaling;
  doubled.lines = NEW(job, int, 2 * order);
  doubled.rows = NEW(job, int, 2 * order);
  for (Index i = 0; i < 2 * order; i++) {
    doubled.lines[i] = scaling.lines[i / 2];
    doubled.rows[i] = scaling.rows[i / 2];
  }
  return doubled;
}

// Each pair of rows (x, y) as the one row x + sign · iy. With the sign + this takes the embedded
// pencil to the complex one, and with − to its conjugate with −H for H.
static Matrix new_collapsed(Job *job, Matrix real, double sign) {
  if (!is_present(real)) return real;
  Matrix a = new_uninitialized(job, real.rows / 2, real.cols, COMPLEX);
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++)
      set_entry(a, i, j, complex_of(AT(real, 2 * i, j), sign * AT(real, 2 * i + 1, j)));
  return a;
}

static Halves new_collapsed_basis(Job *job, ShhSide side, double sign) {
  Index n = side.x.cols / 2;
  Matrix second = is_present(side.a) ? column_range(side.x, n, n) : no_matrix();
  return (Halves){new_collapsed(job, column_range(side.x, 0, n), sign),
                  new_collapsed(job, second, sign)};
}

static Matrix new_complex(Job *job, Complex factor, Matrix real) {
  if (!is_present(real)) return real;
  Matrix a = new_matrix(job, real.rows, real.cols, COMPLEX);
  add_scaled_complex(job, factor, real, a);
  return a;
}

// Makes a 2×2 block triangular. Of a pair off the axis the leftmost eigenvalue is the stable one,
// whichever side roundoff has put it on.
static void split_pair(Job *job, SchurPencil *pencil, Index first, bool off_axis) {
  Mark start = mark(job);
  PeriodicProduct window = new_pencil_window(job, pencil, first, 2);
  Scaled lambda[2];
  periodic_qz(job, &window, SCHUR_FORM, lambda);
  merge_pencil_window(job, pencil, first, &window);
  if (off_axis) {
    Index stable = scaled_value(lambda[1]).re < scaled_value(lambda[0]).re;
    pencil->tags[first + stable] = STABLE;
    pencil->tags[first + 1 - stable] = UNSTABLE;
  }
  release(job, start);
}

SchurPencil new_complex_pencil(Job *job, const SkewSchur *form, bool with_unstable) {
  Index order = form->b.rows;
  SchurPencil pencil = {.a = new_complex(job, c_real(1), form->side.a),
                        .t = new_complex(job, c_real(1), form->side.t),
                        .d = new_complex(job, c_real(1), form->side.d),
                        .b = new_complex(job, complex_of(0, -1), form->b),
                        .f = new_complex(job, complex_of(0, -1), form->f),
                        .x = {new_collapsed_basis(job, form->side, 1)},
                        .u = {.first = new_collapsed(job, form->side.u, 1)},
                        .tags = NEW(job, int, order)};
  if (with_unstable) pencil.x[1] = new_collapsed_basis(job, form->side, -1);
  for (Index i = 0; i < order; i++) pencil.tags[i] = NEUTRAL;
  Stage whole = job->stage;
  for (Index i = 0; i + 1 < order; i++) {
    if (AT(form->b, i + 1, i) == 0) continue;
    enter_stage(job, whole, (double)i / (double)order, (double)(i + 2) / (double)order);
    split_pair(job, &pencil, i, form->eigenvalues[i].mantissa.im != 0);
  }
  job->stage = whole;
  return pencil;
}
