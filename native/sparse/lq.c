// The pencil is λ diag(E, Eᵀ) − H, with H = [A −BBᵀ; −CᵀC −Aᵀ] in the plainest case. Its first
// matrix is diag(E, I) diag(I, Eᵀ), so it is similar to the Hamiltonian matrix W with
//
//   (W − σ)⁻¹ = diag(I, Eᵀ) (H − σ diag(E, Eᵀ))⁻¹ diag(E, I).
//
// BBᵀ and CᵀC would be dense. The input u and the output y = Cx stay as unknowns instead:
//
//          [ A − λE     0       B    0  ]   x
//   P(λ) = [   Q     Aᵀ + λEᵀ   S    Cᵀ ]   costate
//          [   Sᵀ       Bᵀ      R    0  ]   u
//          [   C        0       0   −I  ]   y
//
// Eliminating them last is the Sherman–Morrison–Woodbury formula, but with pivoting, so that σ may
// be an eigenvalue of A − λE.
#include "sparse/lq.h"

static void load(Job *job, const Linearization *w, Complex sigma, Matrix z, Matrix b) {
  (void)sigma;
  Index n = w->half;
  sparse_multiply(1, PLAIN, *(const Sparse *)w->context, row_range(z, 0, n), row_range(b, 0, n));
  add_scaled(job, -1, row_range(z, n, n), row_range(b, n, n));
}

static void unload(Job *job, const Linearization *w, Complex sigma, Matrix z, Matrix x,
                   Matrix result) {
  (void)sigma;
  (void)z;
  Index n = w->half;
  add_scaled(job, 1, row_range(x, 0, n), row_range(result, 0, n));
  sparse_multiply(1, TRANSPOSED, *(const Sparse *)w->context, row_range(x, n, n),
                  row_range(result, n, n));
}

static double size_of(Sparse a) { return largest_entry(values_of(a)); }

// P₀ over `level`. The units of u and y give their diagonal blocks the size of H, so that a
// backward error of P is one of the pencil.
static Sparse new_constant_term(Job *job, SparseLq p, double level) {
  Index n = p.a.rows, u = 2 * n, y = u + p.b.cols, order = y + p.c.rows;
  int of_u = exponent_of(size_of(p.r) > 0 ? sqrt(size_of(p.r)) : size_of(p.b));
  p.b = sparse_scaled(job, -of_u, p.b);
  p.s = sparse_scaled(job, -of_u, p.s);
  p.r = sparse_scaled(job, -2 * of_u, p.r);
  double coupling = larger(size_of(p.c), larger(size_of(p.b), size_of(p.s)));
  double size = larger(larger(level, size_of(p.q)), coupling * coupling);
  if (!(size / level < 1e150))
    fail(job, INVALID_INPUT,
         "BR⁻¹Bᵀ, SR⁻¹Sᵀ, CᵀC or Q is more than 1e150 times as large as A; scale the inputs and "
         "outputs");
  double one = 1 / level, unit = ldexp(1, exponent_of(sqrt(size))), border = one * unit;
  const SparseTerm terms[] = {
      {one, PLAIN, p.a, 0, 0},
      {one, TRANSPOSED, p.a, n, n},
      {one, PLAIN, p.q, n, 0},
      {border, PLAIN, p.b, 0, u},
      {border, TRANSPOSED, p.b, u, n},
      {border, PLAIN, p.s, n, u},
      {border, TRANSPOSED, p.s, u, 0},
      {border * unit, PLAIN, p.r, u, u},
      {border, PLAIN, p.c, y, 0},
      {border, TRANSPOSED, p.c, n, y},
      {-border * unit, PLAIN, sparse_identity(job, p.c.rows), y, y},
  };
  return sparse_sum(job, order, order, terms, sizeof terms / sizeof *terms);
}

NearestEigenvalues sparse_lq_eigenvalues(Job *job, SparseLq problem, NearestRequest request) {
  Index n = problem.a.rows;
  Stage whole = job->stage;
  // Both E and A are brought to a norm near 1.
  int of_e = exponent_of(size_of(problem.e)), of_a = exponent_of(size_of(problem.a));
  of_a = (int)max_index(-1000, min_index(of_a, 1000));
  Sparse e = sparse_scaled(job, -of_e, problem.e), coefficients[2];
  coefficients[0] = new_constant_term(job, problem, ldexp(1, of_a));
  const SparseTerm linear[] = {{-1, PLAIN, e, 0, 0}, {1, TRANSPOSED, e, n, n}};
  coefficients[1] = sparse_sum(job, coefficients[0].rows, coefficients[0].cols, linear, 2);

  Linearization w = {.half = n, .load = load, .unload = unload, .context = &e, .counted = 2 * n};
  w.exponent = of_a - of_e;
  w.units = NEW(job, double, n);
  for (Index i = 0; i < n; i++) w.units[i] = 1;
  enter_stage(job, whole, 0, 0.05);
  w.p = new_polynomial(job, coefficients, 1, n);
  enter_stage(job, whole, 0.05, 1);
  NearestEigenvalues result = shira(job, &w, request);
  job->stage = whole;
  return result;
}
