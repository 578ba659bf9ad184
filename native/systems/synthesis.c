#include "systems/synthesis.h"

#include "dense/joined.h"
#include "dense/lu.h"
#include "dense/scaling.h"
#include "dense/svd.h"
#include "equations/riccati.h"
#include "kernels/gemm.h"
#include "systems/gamma_iteration.h"
#include "systems/norms.h"

// X, and K = R⁻¹(BᵀX + Sᵀ). This way copes with poles too near the axis for the Riccati solver.
static RiccatiSolution solve_by_graph_bases(Job *job, RiccatiProblem game, HalfProblem half,
                                            double gamma) {
  RiccatiSolution solution = {.x = new_half_solution(job, half, gamma),
                              .k = new_op(job, TRANSPOSED, game.s)};
  if (!is_present(solution.x)) fail(job, NO_SOLUTION, "γ does not pass the test");
  gemm(job, 1, TRANSPOSED, game.b, PLAIN, solution.x, 1, solution.k);
  lu_solve(job, LEFT, PLAIN, lu_factor(job, game.r), solution.k);
  return solution;
}

// X, and the gain [F₁; F₂] = −K of the worst disturbance and the best control, for the cost
// ‖z‖² − γ²‖w‖². The disturbance is scaled by γ, which keeps R well conditioned. X comes from the
// Riccati solver, or from the graph bases of `half` if that is given.
static RiccatiSolution solve_game(Job *job, Plant p, const HalfProblem *half, double gamma) {
  Index m1 = p.b1.cols;
  Matrix b = new_beside(job, p.b1, p.b2), d = new_beside(job, p.d11, p.d12);
  scale_matrix(1 / gamma, column_range(b, 0, m1));
  scale_matrix(1 / gamma, column_range(d, 0, m1));
  RiccatiProblem game = {.domain = CONTINUOUS,
                         .a = p.a,
                         .b = b,
                         .q = new_product(job, TRANSPOSED, p.c1, PLAIN, p.c1),
                         .r = new_product(job, TRANSPOSED, d, PLAIN, d),
                         .s = new_product(job, TRANSPOSED, p.c1, PLAIN, d)};
  add_to_diagonal(c_real(-1), block(game.r, 0, 0, m1, m1));
  RiccatiSolution solution = half ? solve_by_graph_bases(job, game, *half, gamma)
                                  : solve_riccati(job, game, (RiccatiOptions){0});
  scale_matrix(1 / gamma, row_range(solution.k, 0, m1));
  return solution;
}

// −P − Q(γ²I − SᵀS)⁻¹SᵀR for D₁₁ = [P Q; R S], the centre of the D_K with ‖D₁₁ + D₁₂D_KD₂₁‖ < γ.
static Matrix new_central_feedthrough(Job *job, Plant p, double gamma) {
  Index m2 = p.b2.cols, p2 = p.c2.rows;
  Matrix s = trailing(p.d11, m2, p2), d = new_copy(job, block(p.d11, 0, 0, m2, p2));
  Matrix room = new_identity(job, s.cols, REAL);
  gemm(job, -1, TRANSPOSED, s, PLAIN, s, gamma * gamma, room);
  Matrix path = new_product(job, TRANSPOSED, s, PLAIN, block(p.d11, m2, 0, s.rows, p2));
  lu_solve(job, LEFT, PLAIN, lu_factor(job, room), path);
  gemm(job, -1, PLAIN, block(p.d11, 0, p2, m2, s.cols), PLAIN, path, -1, d);
  return d;
}

// Any D_K of that set will do. If the centre makes I + D₂₂D_K singular, so that no controller for
// the plant with its D₂₂ corresponds to it, another is taken.
static void avoid_algebraic_loop(Job *job, Plant p, Matrix d22, double gamma, Matrix d) {
  Matrix loop = new_identity(job, d22.rows, REAL);
  gemm(job, 1, PLAIN, d22, PLAIN, d, 1, loop);
  if (is_empty(loop) || svd(job, loop, VALUES_ONLY).values[loop.rows - 1] > 1e-4) return;
  for (double share = 0.25; share > 1e-8; share /= 2) {
    Matrix closed = new_copy(job, p.d11);
    add_scaled(job, 1 - share, d, block(closed, 0, 0, d.rows, d.cols));
    if (spectral_norm(job, closed) >= gamma) continue;
    scale_matrix(1 - share / 2, d);
    return;
  }
}

// With the gains F = [F_y; F_⊥; F_u] and L = [L_u L_⊥ L_y], Z = (I − YX/γ²)⁻¹ and Ĉ = C₂ + F_y:
//
//   B_K = Z((B₂ + L_u)D_K − L_y),   C_K = F_u − D_KĈ,   A_K = A + BF − B_KĈ.
static StateSpace new_central_controller(Job *job, Plant p, const GammaTest *bases, Matrix d,
                                         double gamma) {
  Index m2 = p.b2.cols, p2 = p.c2.rows;
  RiccatiSolution control = solve_game(job, p, bases ? &bases->control : NULL, gamma);
  RiccatiSolution filter =
      solve_game(job, new_dual_plant(job, p), bases ? &bases->estimation : NULL, gamma);
  Matrix seen = new_copy(job, p.c2), driven = new_copy(job, p.b2);
  add_scaled(job, -1, row_range(control.k, 0, p2), seen);
  add_scaled(job, -1, new_op(job, TRANSPOSED, row_range(filter.k, 0, m2)), driven);

  StateSpace k = {CONTINUOUS,
                  new_copy(job, p.a),
                  new_op(job, TRANSPOSED, trailing(filter.k, p.c1.rows, 0)),
                  new_copy(job, trailing(control.k, p.b1.cols, 0)),
                  d,
                  no_matrix()};
  Matrix coupling = new_identity(job, p.a.rows, REAL);
  gemm(job, -1 / gamma / gamma, PLAIN, filter.x, PLAIN, control.x, 1, coupling);
  gemm(job, 1, PLAIN, driven, PLAIN, d, 1, k.b);
  lu_solve(job, LEFT, PLAIN, lu_factor(job, coupling), k.b);
  gemm(job, -1, PLAIN, d, PLAIN, seen, -1, k.c);
  gemm(job, -1, PLAIN, new_beside(job, p.b1, p.b2), PLAIN, control.k, 1, k.a);
  gemm(job, -1, PLAIN, k.b, PLAIN, seen, 1, k.a);
  return k;
}

// K := K(I − sign·D₂₂K)⁻¹, which is K with y := y + sign·D₂₂u closed around it.
static void close_around(Job *job, StateSpace k, double sign, Matrix d22) {
  Matrix loop = new_identity(job, k.d.rows, REAL);
  gemm(job, -sign, PLAIN, k.d, PLAIN, d22, 1, loop);
  Lu lu = lu_factor(job, loop);
  lu_solve(job, LEFT, PLAIN, lu, k.c);
  lu_solve(job, LEFT, PLAIN, lu, k.d);
  Matrix back = new_product(job, PLAIN, k.b, PLAIN, d22);
  gemm(job, sign, PLAIN, back, PLAIN, k.c, 1, k.a);
  gemm(job, sign, PLAIN, back, PLAIN, k.d, 1, k.b);
}

// The states are those of the plant, then those of the controller.
static StateSpace new_closed_loop(Job *job, Plant p, StateSpace controller) {
  Index n = p.a.rows;
  StateSpace k = new_state_space_copy(job, controller);
  if (is_present(p.d22)) close_around(job, k, 1, p.d22);
  // u, as a function of both states and w.
  Matrix y = new_beside(job, new_beside(job, p.c2, new_matrix(job, p.c2.rows, n, REAL)), p.d21);
  Matrix u = new_product(job, PLAIN, k.d, PLAIN, y);
  copy_matrix(k.c, column_range(u, n, n));

  Matrix all = new_matrix(job, 2 * n + p.c1.rows, y.cols, REAL);
  StateSpace loop = {CONTINUOUS,
                     block(all, 0, 0, 2 * n, 2 * n),
                     block(all, 0, 2 * n, 2 * n, p.b1.cols),
                     block(all, 2 * n, 0, p.c1.rows, 2 * n),
                     trailing(all, 2 * n, 2 * n),
                     no_matrix()};
  copy_matrix(p.a, quadrant(loop.a, 0, 0));
  copy_matrix(k.a, quadrant(loop.a, 1, 1));
  copy_matrix(p.b1, row_range(loop.b, 0, n));
  copy_matrix(p.c1, column_range(loop.c, 0, n));
  copy_matrix(p.d11, loop.d);
  gemm(job, 1, PLAIN, p.b2, PLAIN, u, 1, row_range(all, 0, n));
  gemm(job, 1, PLAIN, k.b, PLAIN, y, 1, row_range(all, n, n));
  gemm(job, 1, PLAIN, p.d12, PLAIN, u, 1, trailing(all, 2 * n, 0));
  return loop;
}

typedef struct {
  Plant given;
  NormalPlant normal; // its `controls` and `sensors` lead back to the given u and y
  GammaTest test;
  bool by_graph_bases;
  double design, limit;
  Synthesis result;
} Design;

// Fails unless the controller for γ = design gives a stable loop with a norm within the limit.
static void design_controller(Job *job, void *context) {
  Design *design = context;
  NormalPlant normal = design->normal;
  Matrix d22 = design->given.d22, d = new_central_feedthrough(job, normal.plant, design->design);
  if (is_present(d22)) {
    Matrix seen = new_product(job, PLAIN, normal.sensors, PLAIN, d22);
    avoid_algebraic_loop(job, normal.plant, new_product(job, PLAIN, seen, PLAIN, normal.controls),
                         design->design, d);
  }
  int warnings = job->warning_count;
  StateSpace k = new_central_controller(
      job, normal.plant, design->by_graph_bases ? &design->test : NULL, d, design->design);
  job->warning_count = warnings; // the closed loop is the judge of the Riccati solutions
  multiply_in_place(job, RIGHT, PLAIN, normal.sensors, k.b);
  multiply_in_place(job, RIGHT, PLAIN, normal.sensors, k.d);
  multiply_in_place(job, LEFT, PLAIN, normal.controls, k.c);
  multiply_in_place(job, LEFT, PLAIN, normal.controls, k.d);
  if (is_present(d22)) close_around(job, k, -1, d22);

  StateSpace loop = new_closed_loop(job, design->given, k);
  bool finite = isfinite(largest_entry(loop.a) + largest_entry(loop.b) + largest_entry(loop.c) +
                         largest_entry(loop.d));
  double norm = finite ? hinf_norm(job, loop, 1e-10).norm : INFINITY;
  if (!(norm <= design->limit))
    fail(job, NO_CONVERGENCE, "the closed loop has the norm %.10g", norm);
  design->result = (Synthesis){k, loop, norm};
}

static bool try_design(Job *job, Design *design, double gamma, double limit) {
  design->design = gamma;
  design->limit = limit;
  design->by_graph_bases = false;
  if (attempt(job, design_controller, design) == OK) return true;
  design->by_graph_bases = true;
  return attempt(job, design_controller, design) == OK;
}

// The norm of the central controller may lie within rounding of its γ. Then a smaller γ is tried.
static void meet_gamma(Job *job, Design *design, double gamma) {
  bool attainable = gamma > coupling_at(job, &design->test, gamma);
  if (attainable && try_design(job, design, gamma, gamma)) return;
  double optimum = optimal_gamma(job, &design->test, 1e-12).upper;
  if (!attainable)
    fail(job, NO_SOLUTION, "no controller attains gamma = %.12g; give more than the optimum %.12g",
         gamma, optimum);
  if (try_design(job, design, (gamma + optimum) / 2, gamma)) return;
  fail(job, NO_CONVERGENCE,
       "rounding errors spoil the controller for gamma = %.12g; give one further above the optimum "
       "%.12g",
       gamma, optimum);
}

// Near the optimum rounding errors may spoil a controller, or its check. This backs off from it
// until γ itself is above the best norm so far, and leaves the settings that gave that norm.
static bool find_best_design(Job *job, Design *design, double base, double backoff) {
  Design best = *design, trial = *design;
  trial.limit = DBL_MAX;
  int warnings = job->warning_count;
  for (double share = backoff / 2; share < 1e10; share *= share < 1 ? 2 : 10) {
    trial.design = base * (1 + share);
    if (trial.design >= trial.limit) break;
    for (int way = 0; way < 2; way++) {
      Mark start = mark(job);
      trial.by_graph_bases = way == 1;
      if (attempt(job, design_controller, &trial) == OK) {
        trial.limit = trial.result.gamma;
        best = trial;
      }
      job->warning_count = warnings;
      release(job, start);
    }
  }
  *design = best;
  return trial.limit < DBL_MAX;
}

static void approach_optimum(Job *job, Design *design, double optimum, double backoff) {
  // Where the disturbance can be rejected entirely, any small γ gives the controller that does so.
  double base = optimum > 0 ? optimum : 1e-6 * larger(largest_entry(design->given.d11), 1);
  double goal = base * (1 + backoff);
  if (try_design(job, design, base * (1 + 0.9 * backoff), goal)) return;
  if (!find_best_design(job, design, base, backoff))
    fail(job, NO_CONVERGENCE,
         "no controller passed the check of its closed loop, though the optimum is %.10g; move "
         "poles and zeros that lie next to the imaginary axis further from it",
         optimum);
  design_controller(job, design);
  if (design->result.gamma > goal)
    warn(job, "SUBOPTIMAL",
         "rounding errors spoil the controllers nearer to the optimum %.10g; this one has the "
         "norm %.10g",
         optimum, design->result.gamma);
}

Synthesis hinf_synthesis(Job *job, Plant plant, double gamma, double backoff) {
  BalancedPlant balanced = new_balanced_plant(job, plant);
  Design design = {.given = plant, .normal = new_normal_plant(job, balanced.plant)};
  scale_lines(balanced.controls, design.normal.controls, NULL);
  scale_lines(NULL, design.normal.sensors, balanced.sensors);
  design.test = new_gamma_test(job, balanced.plant, feedthrough_bound(job, &design.normal));
  if (gamma > 0) {
    meet_gamma(job, &design, gamma);
  } else {
    Stage whole = job->stage;
    enter_stage(job, whole, 0, 0.9);
    double optimum = optimal_gamma(job, &design.test, larger(backoff / 20, 1e-14)).lower;
    enter_stage(job, whole, 0.9, 1);
    approach_optimum(job, &design, optimum, backoff);
    job->stage = whole;
  }
  return design.result;
}
