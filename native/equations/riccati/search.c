// One method after another, each refined and judged, until one gives the solution.
#include "equations/riccati/search.h"

#include "equations/riccati/diagnosis.h"
#include "equations/riccati/methods.h"
#include "equations/wording.h"
#include "kernels/gemm.h"

// What is done to the equation before a method sees it.
typedef enum {
  AS_GIVEN,
  SHIFTED,    // for X − αI, whose cost sees every mode and whose weight R + αBᴴB is regular
  TEMPERED,   // with dearer inputs, where cheap ones spread the poles too far; the gain margin is
              // infinite
  CORRECTING, // for X − X₀, where X₀ is the best so far
  RESCALED,   // so that the diagonal of X₀ is near 1
  WEIGHTED,   // with a little more Q, which takes eigenvalues off the boundary
  OWN_GAIN    // nothing, but the method's K is kept, where X is too ill-conditioned to give one
} Approach;

typedef struct {
  RiccatiMethod method;
  Approach approach;
} Trial;

static Method *const methods[] = {
    [RICCATI_DOUBLING] = doubling_method,
    [RICCATI_SCHUR] = schur_method,
    [RICCATI_QZ] = qz_method,
    [RICCATI_STRUCTURED] = structured_method,
    [RICCATI_SIGN] = sign_method,
    [RICCATI_DISC] = disc_method,
    [RICCATI_GENERALIZED_DOUBLING] = generalized_doubling_method,
    [RICCATI_LOW_RANK_DOUBLING] = low_rank_method,
    [RICCATI_MODIFIED_DOUBLING] = modified_doubling_method,
    [RICCATI_DESCRIPTOR_DOUBLING] = descriptor_doubling_method,
};

enum { MOST_TRIALS = 8 };

static int plan_trials(const RiccatiProblem *p, const RiccatiOptions *options, Trial *trials) {
  RiccatiMethod method = options->method;
  int count = 0;
  if (!wants_stability(options)) {
    trials[count++] = (Trial){method == RICCATI_AUTO ? RICCATI_QZ : method, AS_GIVEN};
    trials[count++] = (Trial){trials[0].method, RESCALED};
  } else if (method != RICCATI_AUTO) {
    trials[count++] = (Trial){method, AS_GIVEN};
    if (method == RICCATI_DESCRIPTOR_DOUBLING) trials[count++] = (Trial){method, OWN_GAIN};
    trials[count++] = (Trial){method, SHIFTED};
    if (method == RICCATI_SCHUR || method == RICCATI_QZ || method == RICCATI_STRUCTURED ||
        method == RICCATI_SIGN)
      trials[count++] = (Trial){method, WEIGHTED};
  } else {
    trials[count++] = (Trial){RICCATI_DOUBLING, AS_GIVEN};
    trials[count++] = (Trial){RICCATI_DOUBLING, SHIFTED};
    if (p->domain == CONTINUOUS) trials[count++] = (Trial){RICCATI_DOUBLING, TEMPERED};
    trials[count++] = (Trial){RICCATI_QZ, AS_GIVEN};
    trials[count++] = (Trial){RICCATI_QZ, RESCALED};
    trials[count++] = (Trial){RICCATI_DOUBLING, CORRECTING};
    trials[count++] = (Trial){RICCATI_QZ, WEIGHTED};
    if (p->domain == DISCRETE && is_present(p->e)) {
      trials[count++] = (Trial){RICCATI_DESCRIPTOR_DOUBLING, AS_GIVEN};
      trials[count++] = (Trial){RICCATI_DESCRIPTOR_DOUBLING, OWN_GAIN};
    }
  }
  return count;
}

typedef struct {
  const Equation *eq;
  const RiccatiOptions *options;
  Trial trial;
  Matrix guess; // if present, it takes the place of the method's X
  Candidate latest, best;
} Search;

// With a negative R, as when a cost is maximized, the weight is negative too.
static void add_state_weight(Job *job, RiccatiProblem *p) {
  bool negative = has_inputs(p) && p->r.rows > 0;
  for (Index j = 0; negative && j < p->r.rows; j++) negative = AT(p->r, j, j) < 0;
  p->q = new_copy(job, p->q);
  add_to_diagonal(c_real((negative ? -1e-10 : 1e-10) * larger(largest_entry(p->q), 1)), p->q);
}

// Doubling loses twice as many digits as the fast poles have orders over the slow ones.
static void temper_inputs(Job *job, RiccatiProblem *p) {
  RiccatiMap form = standard_form(job, p);
  double excess =
      sqrt(fabs(inner_product(job, form.g, form.h).re)) / frobenius_norm(job, form.a) / 1e4;
  if (!(excess > 10 && excess < 1e20)) fail(job, NO_CONVERGENCE, "the inputs are not too cheap");
  Matrix *weight = has_inputs(p) ? &p->r : &p->g;
  *weight = new_copy(job, *weight);
  scale_matrix(pow(excess, has_inputs(p) ? 2 : -2), *weight);
}

// Runs the method, and leaves its X in the iterate.
static Estimate estimate(Job *job, const Search *search, Iterate *it) {
  const Equation *eq = search->eq;
  Matrix known = search->best.solution.x;
  RiccatiProblem p = eq->problem;
  Approach approach = search->trial.approach;
  const double *unscaling = NULL;
  if (approach == SHIFTED || approach == CORRECTING) {
    if (approach == SHIFTED) add_to_diagonal(c_real(0.73), it->x.high);
    if (approach == CORRECTING) copy_matrix(known, it->x.high);
    if (!evaluate_iterate(job, eq, it)) fail(job, NO_CONVERGENCE, "R + BᴴXB is singular");
    p = shifted_problem(eq, it);
  } else if (approach == RESCALED) {
    Equation around = new_equation_around(job, eq, known);
    p = around.problem;
    unscaling = around.left;
  } else if (approach == WEIGHTED) {
    add_state_weight(job, &p);
  } else if (approach == TEMPERED) {
    temper_inputs(job, &p);
  }

  Estimate found = is_present(search->guess)
                       ? (Estimate){.x = search->guess}
                       : methods[search->trial.method](job, &p, search->options);
  if (unscaling) scale_lines(unscaling, found.x, unscaling);
  make_hermitian(found.x);
  add_doubled(1, as_doubled(found.x), it->x);
  it->fixed_gain = approach == OWN_GAIN && is_present(found.k);
  if (it->fixed_gain) copy_matrix(found.k, it->k);
  return found;
}

static void run_trial(Job *job, void *context) {
  Search *search = context;
  const Equation *eq = search->eq;
  Index n = eq->states;
  Field field = field_of(eq->plant);
  Candidate *candidate = &search->latest;
  RiccatiSolution *solution = &candidate->solution;
  *candidate = (Candidate){.solution = {.x = new_uninitialized(job, n, n, field),
                                        .poles = NEW(job, Complex, n),
                                        .method = search->trial.method}};
  if (has_inputs(&eq->problem)) solution->k = new_uninitialized(job, eq->inputs, n, field);
  if (search->options->with_dual) solution->dual = new_uninitialized(job, n, n, field);

  Stage whole = job->stage;
  Mark start = mark(job);
  Iterate it = new_iterate(job, eq, solution->k);
  Mark method_start = mark(job);
  enter_stage(job, whole, 0, 0.5);
  int warning_count = job->warning_count;
  Estimate found = estimate(job, search, &it);
  job->warning_count = warning_count; // the verdict supersedes those of the method
  solution->steps = found.steps;
  candidate->own_gain = it.fixed_gain;
  if (is_present(solution->dual) && is_present(found.dual) && search->trial.approach == AS_GIVEN)
    copy_matrix(found.dual, solution->dual);
  else
    solution->dual = no_matrix();
  release(job, method_start);

  Linearization how = new_linearization(job, eq, !wants_stability(search->options));
  Mark refinement_start = mark(job);
  enter_stage(job, whole, 0.5, 0.8);
  refine_iterate(job, eq, search->options, &it, &how, candidate);
  release(job, refinement_start);
  enter_stage(job, whole, 0.8, 1);
  judge_iterate(job, eq, search->options, &it, &how, candidate);
  job->stage = whole;
  copy_matrix(it.x.high, solution->x);

  release(job, start);
}

// An error estimate of that size is itself unreliable.
#define GROSS_ERROR 1e-3

static bool is_better(const Candidate *a, const Candidate *b) {
  if (!is_present(b->solution.x) || a->admissible != b->admissible)
    return a->admissible || !is_present(b->solution.x);
  // Residuals of the size of rounding errors do not tell two apart.
  if (a->solution.error >= GROSS_ERROR && b->solution.error >= GROSS_ERROR)
    return larger(a->balanced_residual, EPSILON) < b->balanced_residual;
  if (a->inside != b->inside && a->solution.error < 1e-6 && b->solution.error < 1e-6)
    return a->inside;
  return a->solution.error < b->solution.error;
}

static bool has_tiny_residual(const Equation *eq, const Candidate *c) {
  return c->balanced_residual <= 100 * EPSILON * sqrt((double)eq->states);
}

// True if no further trial could do better.
static bool is_settled(const Search *search) {
  const Candidate *c = &search->best;
  if (!c->inside) return false;
  if (c->solution.on_boundary && c->solution.error < 1e-6 && has_tiny_residual(search->eq, c))
    return true;
  return c->solution.error <= (search->options->refine == REFINE_NONE ? 1e-10 : 1e-14);
}

// Returns the failure that says most, in case there is no solution.
static Failure run_trials(Job *job, Search *search) {
  Trial trials[MOST_TRIALS];
  int count = plan_trials(&search->eq->problem, search->options, trials);
  bool chosen = search->options->method != RICCATI_AUTO;
  Failure failure;
  failure.status = OK;
  for (int k = is_present(search->guess) ? -1 : 0; k < count && !is_settled(search); k++) {
    if (k == 0) search->guess = no_matrix();
    search->trial = trials[max_index(k, 0)];
    Approach approach = search->trial.approach;
    if ((approach == CORRECTING || approach == RESCALED) && !is_present(search->best.solution.x))
      continue;
    if (chosen && approach == WEIGHTED && search->best.admissible &&
        search->best.solution.error < 1e-6)
      break;
    Mark start = mark(job);
    Status status = attempt(job, run_trial, search);
    if (status == OK && is_better(&search->latest, &search->best))
      search->best = search->latest;
    else
      release(job, start);
    if (status == OK || approach != AS_GIVEN) continue;
    if (chosen && (status == INVALID_INPUT || status == NOT_STRUCTURED))
      fail(job, status, "%s", job->message);
    if (chosen || search->trial.method == RICCATI_QZ) failure = latest_failure(job);
  }
  return failure;
}

static NO_RETURN void give_up(Job *job, const Search *search, const Failure *failure) {
  if (failure->status != OK) fail(job, failure->status, "%s", failure->message);
  if (!wants_stability(search->options))
    fail(job, NO_SOLUTION,
         "no Hermitian X has these poles: their subspace is not a graph, or holds an eigenvalue "
         "together with its mirror image in the %s",
         boundary_name(search->eq->problem.domain));
  fail(job, NO_CONVERGENCE,
       "no method found a stabilizing X: the equation is degenerate or too ill-conditioned for "
       "double precision, as when a mode can hardly be reached; check the model, or add inputs");
}

static void find_solution(Job *job, Search *search);

// A method that fails shows nothing about the equation: the default, which tries them all, does.
static NO_RETURN void blame_method(Job *job, const Search *search, const Failure *failure) {
  find_solution(job, &(Search){.eq = search->eq, .options = &(RiccatiOptions){0}});
  fail(job, NO_CONVERGENCE, "the method 'auto' solves this equation, but the chosen one fails: %s",
       failure->status != OK ? failure->message : "its X is not the stabilizing solution");
}

// Returns if the best candidate can be given out, if need be with a warning.
static void find_solution(Job *job, Search *search) {
  Failure failure = run_trials(job, search);
  const Equation *eq = search->eq;
  Candidate *best = &search->best;
  RiccatiSolution *solution = &best->solution;
  bool accurate = best->admissible && solution->error <= 1e-10;
  bool plausible = best->admissible && solution->error < GROSS_ERROR;
  bool usable = plausible || (best->admissible && best->balanced_residual <= 1e-8);
  if (accurate && !solution->on_boundary) return;
  if (!wants_stability(search->options)) {
    if (!plausible) give_up(job, search, &failure);
    return;
  }
  bool chosen = search->options->method != RICCATI_AUTO;
  if (chosen && !usable) blame_method(job, search, &failure);

  if (!plausible) refuse_singular_data(job, eq, usable ? EPSILON / 4 : 100 * EPSILON);
  if (!plausible || solution->on_boundary) refuse_hidden_modes(job, eq, !usable);
  if (accurate) return;
  if (!usable) refuse_singular_pencil(job, eq);
  // Next to an equation without a solution, Newton's steps wander without converging.
  Complex lambda;
  if (find_boundary_eigenvalue(job, eq, &lambda)) {
    if (chosen && !has_tiny_residual(eq, best)) blame_method(job, search, &failure);
    if (!usable || !has_tiny_residual(eq, best)) refuse_boundary_eigenvalue(job, eq, lambda);
    solution->on_boundary = true;
  }
  if (!usable) give_up(job, search, &failure);
}

Candidate search_for_solution(Job *job, const Equation *eq, const RiccatiOptions *options,
                              Matrix guess) {
  Search search = {.eq = eq, .options = options, .guess = guess};
  find_solution(job, &search);
  return search.best;
}
