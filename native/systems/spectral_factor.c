#include "systems/spectral_factor.h"

#include "dense/cholesky.h"
#include "dense/joined.h"
#include "equations/lure.h"
#include "equations/riccati.h"
#include "kernels/gemm.h"
#include "kernels/triangular.h"
#include "systems/passivity.h"

// Z + Z~ is the Popov function of the cost Q = 0, S = Cᵀ, R = D + Dᵀ, and P = −X.
static LureProblem new_cost(Job *job, StateSpace z) {
  Matrix r = new_op(job, TRANSPOSED, z.d);
  add_scaled(job, 1, z.d, r);
  return (LureProblem){z.a, z.b, new_matrix(job, z.a.rows, z.a.rows, REAL), r,
                       new_op(job, TRANSPOSED, z.c)};
}

// What [K L]ᵀ[K L] must equal: [0 Cᵀ; C D + Dᵀ] less [AᵀP + PA, PB; BᵀP, 0], or in discrete time
// less [A B]ᵀP[A B] − diag(P, 0). Also gives the sum of the norms of its terms.
static Matrix new_lemma_matrix(Job *job, StateSpace z, Matrix p, double *scale) {
  Index n = z.a.rows, order = n + z.b.cols;
  Matrix w = new_matrix(job, order, order, REAL), both = new_beside(job, z.a, z.b);
  Matrix pushed = new_product(job, PLAIN, p, PLAIN, both);
  add_scaled(job, 2, new_beside(job, z.c, z.d), trailing(w, n, 0));
  *scale = frobenius_norm(job, w);
  if (z.domain == CONTINUOUS) {
    add_scaled(job, -2, pushed, row_range(w, 0, n));
    *scale += 2 * frobenius_norm(job, pushed);
  } else {
    Matrix stored = new_product(job, TRANSPOSED, both, PLAIN, pushed);
    add_scaled(job, -1, stored, w);
    add_scaled(job, 1, p, block(w, 0, 0, n, n));
    *scale += frobenius_norm(job, stored) + frobenius_norm(job, p);
  }
  make_hermitian(w);
  return w;
}

typedef struct {
  StateSpace z;
  SpectralFactor factor;
} Factorization;

// Without zeros on the boundary: LᵀL is the last block of the lemma's matrix, and LᵀK its last
// rows.
static void factor_by_riccati(Job *job, void *context) {
  Factorization *f = context;
  Index n = f->z.a.rows;
  LureProblem cost = new_cost(job, f->z);
  RiccatiProblem problem = {
      .domain = f->z.domain, .a = cost.a, .b = cost.b, .q = cost.q, .r = cost.r, .s = cost.s};
  RiccatiSolution solution = solve_riccati(job, problem, (RiccatiOptions){0});
  scale_matrix(-1, solution.x);
  double scale;
  Matrix w = new_lemma_matrix(job, f->z, solution.x, &scale);
  Matrix l = trailing(w, n, n), k = block(w, n, 0, l.rows, n);
  if (solution.on_boundary || solution.error > 1e-10 || !cholesky_factor(job, l))
    fail(job, NO_SOLUTION, "the Riccati equation does not give the factor");
  solve_triangular(job, LEFT, UPPER, TRANSPOSED, l, k);
  f->factor = (SpectralFactor){k, l, solution.x, 0};
}

// With V = (A + I)⁻¹, the Cayley image (V(A − I), VB, 2CV, D − CVB) has the solution 2P, and its
// factor (K̂, L̂) comes from K = K̂(A + I)/2 and L = L̂ + K̂B/2.
static SpectralFactor factor_by_lure(Job *job, StateSpace z) {
  StateSpace image = new_continuous_image(job, z);
  if (is_present(image.e)) {
    // A pole lies next to −1. Z(−z) has the same K, L and P, and that pole next to 1.
    z = new_state_space_copy(job, z);
    scale_matrix(-1, z.a);
    scale_matrix(-1, z.b);
    image = new_continuous_image(job, z);
  }
  if (is_present(image.e))
    fail(job, NO_CONVERGENCE,
         "Z has a spectral zero on the unit circle, and poles next to both 1 and −1; add a little "
         "to D");
  LureSolution solution = solve_lure(job, new_cost(job, image), no_matrix(), 0);
  scale_matrix(z.domain == CONTINUOUS ? -1 : -0.5, solution.x);
  if (z.domain == DISCRETE) {
    Matrix k = new_copy(job, solution.k);
    gemm(job, 0.5, PLAIN, k, PLAIN, z.b, 1, solution.l);
    gemm(job, 0.5, PLAIN, k, PLAIN, z.a, 0.5, solution.k);
  }
  return (SpectralFactor){solution.k, solution.l, solution.x, 0};
}

static void require_positive_real(Job *job, StateSpace z) {
  Mark start = mark(job);
  Passivity found = check_passivity(job, z, NEGATIVE_REAL_PART, 1e-10);
  if (found.count > 0)
    fail(job, NO_SOLUTION,
         "Z is not positive real: Z + Zᴴ has the eigenvalue %g at the frequency %g; add to D, or "
         "use passivityEnforcement",
         -2 * found.bands[0].violation, found.bands[0].worst);
  if (found.fault)
    fail(job, NO_SOLUTION, "Z is not positive real, as %s; factor its stable part", found.fault);
  release(job, start);
}

SpectralFactor spectral_factor(Job *job, StateSpace z) {
  require_positive_real(job, z);
  Factorization f = {.z = z};
  if (attempt(job, factor_by_riccati, &f) != OK) f.factor = factor_by_lure(job, z);

  double scale;
  Matrix rest = new_lemma_matrix(job, z, f.factor.p, &scale);
  Matrix both = new_beside(job, f.factor.k, f.factor.l);
  gemm(job, -1, TRANSPOSED, both, PLAIN, both, 1, rest);
  f.factor.residual = scale > 0 ? frobenius_norm(job, rest) / scale : 0;
  return f.factor;
}
