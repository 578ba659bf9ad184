#include "kernels/reflector.h"

#include "base/team.h"
#include "kernels/gemm.h"
#include "kernels/kernels.h"

double make_reflector(Job *job, Matrix x, Complex *beta) {
  Matrix tail = trailing(x, 1, 0);
  double tail_norm = frobenius_norm(job, tail);
  *beta = entry(x, 0, 0);
  if (tail_norm == 0) {
    set_entry(x, 0, 0, c_real(1));
    return 0;
  }

  // v and τ do not depend on the scale of x, and are accurate only well inside the range.
  double size = larger(tail_norm, c_abs(*beta));
  int exponent = is_safe_square(size * size) ? 0 : exponent_of(size);
  if (exponent != 0) {
    scale_by_power_of_two(-exponent, x);
    tail_norm = frobenius_norm(job, tail);
  }
  Complex head = entry(x, 0, 0), phase = c_phase(head);
  double norm = sqrt(c_abs2(head) + tail_norm * tail_norm), pivot = c_abs(head) + norm;
  scale_by_complex(c_scale(1 / pivot, c_conj(phase)), tail);
  set_entry(x, 0, 0, c_real(1));
  *beta = c_scale(-norm, phase);
  if (exponent != 0) *beta = c_ldexp(*beta, exponent);
  return pivot / norm;
}

// Threads divide the columns where the kernel's groups end.
enum { GRAIN = 8 };

typedef struct {
  const Kernels *kernels;
  Matrix a;
  const double *v;
  double tau;
  int parts;
} Reflecting;

static void reflect_part(const void *context, int part) {
  const Reflecting *r = context;
  Index first = part_start(r->a.cols, GRAIN, r->parts, part);
  Matrix a = column_range(r->a, first, part_start(r->a.cols, GRAIN, r->parts, part + 1) - first);
  r->kernels->reflect(&a, r->v, r->tau);
}

void apply_reflector(Job *job, Side side, Matrix v, double tau, Matrix a) {
  if (tau == 0 || is_empty(a)) return;
  if (side == LEFT && !a.im) {
    int parts = count_parts(job, a.cols, GRAIN, 8 * (double)a.rows * (double)a.cols);
    if (parts == 1)
      job->host.kernels->reflect(&a, v.re, tau);
    else
      run_parts(job, parts, reflect_part, &(Reflecting){job->host.kernels, a, v.re, tau, parts});
    return;
  }
  if (side == RIGHT && !a.im && a.cols <= 128) { // a wider strip would leave the cache
    job->host.kernels->reflect_rows(&a, v.re, tau);
    return;
  }
  Mark start = mark(job);
  Matrix w = new_product(job, side == LEFT ? ADJOINT : PLAIN, a, PLAIN, v);
  Matrix left = side == LEFT ? v : w, right = side == LEFT ? w : v;
  for (Index j = 0; j < a.cols; j++)
    add_scaled_complex(job, c_scale(-tau, c_conj(entry(right, j, 0))), left, column(a, j));
  release(job, start);
}

BlockReflector block_reflector_of(Job *job, Matrix v, const double *tau) {
  Index count = v.cols;
  BlockReflector p = {v, new_matrix(job, count, count, field_of(v))};

  // Appending (v, τ) appends the column (−τTVᴴv, τ) to T.
  Mark start = mark(job);
  Matrix gram = new_product(job, ADJOINT, p.v, PLAIN, p.v);
  for (Index j = 0; j < count; j++) {
    gemm(job, -tau[j], PLAIN, block(p.t, 0, 0, j, j), PLAIN, block(gram, 0, j, j, 1), 0,
         block(p.t, 0, j, j, 1));
    AT(p.t, j, j) = tau[j];
  }
  release(job, start);
  return p;
}

BlockReflector new_block_reflector(Job *job, Matrix packed, const double *tau) {
  Matrix v = new_copy(job, packed);
  for (Index j = 0; j < v.cols; j++) {
    set_zero(block(v, 0, j, j, 1));
    set_entry(v, j, j, c_real(1));
  }
  return block_reflector_of(job, v, tau);
}

void apply_block_reflector(Job *job, Side side, Op op, BlockReflector p, Matrix a) {
  Mark start = mark(job);
  if (side == LEFT) {
    Matrix w = new_product(job, op, p.t, PLAIN, new_product(job, ADJOINT, p.v, PLAIN, a));
    gemm(job, -1, PLAIN, p.v, PLAIN, w, 1, a);
  } else {
    Matrix w = new_product(job, PLAIN, new_product(job, PLAIN, a, PLAIN, p.v), op, p.t);
    gemm(job, -1, PLAIN, w, ADJOINT, p.v, 1, a);
  }
  release(job, start);
}
