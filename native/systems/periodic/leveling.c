// Every state, equation and input is a node with a potential p, and every nonzero entry an edge
// that is scaled by 2^(p_column − p_row). The potentials minimize the sum of the squared logarithms
// of the entries, whose normal equations are those of the graph's Laplacian.
#include "systems/periodic/leveling.h"

#include "equations/periodic/staircase.h"

// The steps that a long period would need beyond these correct only slow drifts of the potentials,
// which the entries hardly feel.
enum { MOST_STEPS = 200 };

// In bits.
#define SETTLED 0.01 // the root mean square of the defects at the nodes
#define FAR 8        // the move of an entry
#define LEVEL 4      // the root mean square of the logarithms of entries that count as alike

typedef struct {
  Index row, column;
  double size; // log₂ of the modulus
} Edge;

typedef struct {
  Edge *edges;
  Index edge_count, node_count;
  Index *states, *equations; // the first node of each step; the inputs start at 0
  Index input_count;
} Graph;

static void add_edges(Graph *g, Matrix a, Index first_row, Index first_column) {
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++) {
      double size = c_abs(entry(a, i, j));
      if (size > 0 && isfinite(size) && first_row + i != first_column + j)
        g->edges[g->edge_count++] = (Edge){first_row + i, first_column + j, log2(size)};
    }
}

// Without E, an equation is the node of the state that it gives.
static Graph new_graph(Job *job, PeriodicSystem s) {
  Graph g = {.states = NEW(job, Index, s.period), .equations = NEW(job, Index, s.period)};
  Index entries = 0;
  for (Index k = 0; k < s.period; k++) {
    if (s.b[k].cols > g.input_count) g.input_count = s.b[k].cols;
    entries += s.a[k].rows * (s.a[k].cols + s.b[k].cols + (s.e ? s.e[k].cols : 0));
  }
  g.node_count = g.input_count;
  for (Index k = 0; k < s.period; k++) {
    g.states[k] = g.node_count;
    g.node_count += states_at(s, k);
  }
  g.edges = NEW(job, Edge, entries);
  for (Index k = 0; k < s.period; k++) {
    Index later = g.states[step_after(s, k)];
    g.equations[k] = s.e ? g.node_count : later;
    add_edges(&g, s.a[k], g.equations[k], g.states[k]);
    add_edges(&g, s.b[k], g.equations[k], 0);
    if (!s.e) continue;
    add_edges(&g, s.e[k], g.equations[k], later);
    g.node_count += s.a[k].rows;
  }
  return g;
}

// Writes the Laplacian times x, and returns xᵀ times that.
static double apply_laplacian(const Graph *g, const double *x, double *image) {
  double energy = 0;
  for (Index i = 0; i < g->node_count; i++) image[i] = 0;
  for (const Edge *e = g->edges; e < g->edges + g->edge_count; e++) {
    double slope = x[e->column] - x[e->row];
    image[e->column] += slope;
    image[e->row] -= slope;
    energy += slope * slope;
  }
  return energy;
}

// Conjugate gradients, preconditioned by the degrees.
static double *find_potentials(Job *job, const Graph *g) {
  Index n = g->node_count;
  double *p = NEW(job, double, n), *defect = NEW(job, double, n), *degree = NEW(job, double, n);
  double *direction = NEW(job, double, n), *image = NEW(job, double, n), before = INFINITY;
  for (const Edge *e = g->edges; e < g->edges + g->edge_count; e++) {
    defect[e->column] -= e->size;
    defect[e->row] += e->size;
    degree[e->column]++;
    degree[e->row]++;
  }
  for (int step = 0; step < MOST_STEPS; step++) {
    double size = 0;
    for (Index i = 0; i < n; i++) size += defect[i] * defect[i] / larger(degree[i], 1);
    if (size <= SETTLED * SETTLED * (double)n) break;
    for (Index i = 0; i < n; i++)
      direction[i] = defect[i] / larger(degree[i], 1) + size / before * direction[i];
    double length = size / apply_laplacian(g, direction, image);
    for (Index i = 0; i < n; i++) {
      p[i] += length * direction[i];
      defect[i] -= length * image[i];
    }
    before = size;
    checkpoint(job);
  }
  for (Index i = 0; i < n; i++) p[i] = round(smaller(larger(p[i], -250), 250));
  return p;
}

static void set_powers(double *factors, Index count, const double *potentials, int sign) {
  for (Index i = 0; i < count; i++) factors[i] = ldexp(1, sign * (int)potentials[i]);
}

static void apply_potentials(Job *job, const Graph *g, const double *p, Leveled *leveled) {
  PeriodicSystem s = leveled->system;
  PeriodicScaling d = leveled->scaling = new_unit_scaling(job, s);
  leveled->inputs = NEW(job, double, g->input_count);
  set_powers(leveled->inputs, g->input_count, p, 1);
  for (Index k = 0; k < s.period; k++) {
    set_powers(d.left[k], s.a[k].rows, p + g->equations[k], -1);
    set_powers(d.right[k], s.a[k].cols, p + g->states[k], 1);
  }
  for (Index k = 0; k < s.period; k++) {
    scale_lines(d.left[k], s.a[k], d.right[k]);
    scale_lines(d.left[k], s.b[k], leveled->inputs);
    if (s.e) scale_lines(d.left[k], s.e[k], d.right[step_after(s, k)]);
  }
  PeriodicScaling more = equilibrate_system(job, s);
  for (Index k = 0; k < s.period; k++) {
    for (Index i = 0; i < s.a[k].rows; i++) d.left[k][i] *= more.left[k][i];
    for (Index i = 0; i < s.a[k].cols; i++) d.right[k][i] *= more.right[k][i];
  }
}

static bool is_out_of_balance(Job *job, PeriodicSystem s) {
  Mark start = mark(job);
  PeriodicScaling d = equilibrate_system(job, new_system_copy(job, s));
  double least = INFINITY, most = 0;
  for (Index k = 0; k < s.period; k++)
    for (Index i = 0; i < states_at(s, k); i++) {
      least = smaller(least, d.right[k][i]);
      most = larger(most, d.right[k][i]);
    }
  release(job, start);
  return most > ldexp(least, FAR);
}

Leveled new_leveled_system(Job *job, PeriodicSystem s) {
  Mark start = mark(job);
  s.c = NULL;
  Graph g = new_graph(job, s);
  const double *p = find_potentials(job, &g);
  double farthest = 0, squares = 0, largest = 0;
  for (const Edge *e = g.edges; e < g.edges + g.edge_count; e++) {
    double move = p[e->column] - p[e->row];
    farthest = larger(farthest, fabs(move));
    largest = larger(largest, e->size + move);
    squares += (e->size + move) * (e->size + move);
  }
  if (farthest <= FAR || largest > 500) {
    release(job, start);
    return (Leveled){.differs = false};
  }
  Leveled leveled = {.system = new_system_copy(job, s), .differs = true};
  leveled.preferred = squares <= LEVEL * LEVEL * (double)g.edge_count && is_out_of_balance(job, s);
  apply_potentials(job, &g, p, &leveled);
  return leveled;
}

void warn_that_units_decide(Job *job) {
  warn(job, "RANK_UNCERTAIN",
       "a rank depends on the units of the states: entries that are negligible in some units count "
       "in others; set those that are rounding errors to 0, and scale the others to like sizes");
}

// How many states are reached, and the sum of the steps that they take.
typedef struct {
  Index states, steps;
} Reach;

static Reach measure_reach(Job *job, PeriodicSystem s, double tolerance) {
  Mark start = mark(job);
  int warning_count = job->warning_count;
  s = new_system_copy(job, s);
  Stairs stairs = reduce_to_staircase(job, s, new_rank_rule(job, s, tolerance)).stairs;
  Reach reach = {0, 0};
  for (const Stair *t = stairs.items; t < stairs.items + stairs.count; t++) {
    reach.states += t->count;
    reach.steps += t->count * t->level;
  }
  job->warning_count = warning_count;
  release(job, start);
  return reach;
}

bool units_change_staircase(Job *job, PeriodicSystem s, const Leveled *leveled, double tolerance) {
  if (!leveled->differs) return false;
  Reach given = measure_reach(job, s, tolerance);
  Reach other = measure_reach(job, leveled->system, tolerance);
  bool changed = leveled->preferred ? other.states != given.states || other.steps != given.steps
                                    : other.states > given.states;
  if (changed) warn_that_units_decide(job);
  return changed;
}
