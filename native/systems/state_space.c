#include "systems/state_space.h"

#include "kernels/entrywise.h"

static Matrix new_optional(Job *job, Op op, Matrix a) {
  return is_present(a) ? new_op(job, op, a) : a;
}

StateSpace new_state_space_copy(Job *job, StateSpace s) {
  return (StateSpace){s.domain,           new_copy(job, s.a), new_copy(job, s.b),
                      new_copy(job, s.c), new_copy(job, s.d), new_optional(job, PLAIN, s.e)};
}

StateSpace new_transposed_state_space(Job *job, StateSpace s) {
  return (StateSpace){s.domain,
                      new_op(job, TRANSPOSED, s.a),
                      new_op(job, TRANSPOSED, s.c),
                      new_op(job, TRANSPOSED, s.b),
                      new_op(job, TRANSPOSED, s.d),
                      new_optional(job, TRANSPOSED, s.e)};
}

Matrix new_shifted_pencil(Job *job, StateSpace system, Complex s) {
  Matrix m = new_matrix(job, system.a.rows, system.a.cols, COMPLEX);
  add_scaled(job, -1, system.a, m);
  if (is_present(system.e))
    add_scaled_complex(job, s, system.e, m);
  else
    add_to_diagonal(s, m);
  return m;
}

double pole_scale(Job *job, StateSpace s) {
  double unit = is_present(s.e) ? frobenius_norm(job, s.e) : sqrt((double)s.a.rows);
  return unit > 0 ? frobenius_norm(job, s.a) / unit : 0;
}

// An edge leads from state j to state i if xⱼ appears in equation i.
static bool has_edge(const StateSpace *s, Index j, Index i) {
  return AT(s->a, i, j) != 0 || (is_present(s->e) && AT(s->e, i, j) != 0);
}

// A depth-first search, which lists each state when all that it leads to have been seen.
typedef struct {
  bool backwards, *seen;
  Index *path, *next, *finished, count;
} Search;

static Search new_search(Job *job, Index n, bool backwards) {
  return (Search){backwards,          NEW(job, bool, n),  NEW(job, Index, n),
                  NEW(job, Index, n), NEW(job, Index, n), 0};
}

static void visit(const StateSpace *s, Search *search, Index root) {
  if (search->seen[root]) return;
  search->seen[root] = true;
  search->path[0] = root;
  for (Index depth = 0; depth >= 0;) {
    Index here = search->path[depth], there = search->next[here]++;
    if (there == s->a.rows) {
      search->finished[search->count++] = here;
      depth--;
    } else if (!search->seen[there] &&
               (search->backwards ? has_edge(s, there, here) : has_edge(s, here, there))) {
      search->seen[there] = true;
      search->path[++depth] = there;
    }
  }
}

// Lists the strongly connected components one after another (Kosaraju), each in its given order.
static Index order_states(Job *job, const StateSpace *s, bool prune, Index *order,
                          Index *block_of) {
  Index n = s->a.rows, count = 0, blocks = 0;
  Search observed = new_search(job, n, true), driven = new_search(job, n, false);
  Search components = new_search(job, n, false);
  for (Index i = 0; i < n; i++) {
    if (!prune || largest_entry(column(s->c, i)) > 0) visit(s, &observed, i);
    if (!prune || largest_entry(row(s->b, i)) > 0) visit(s, &driven, i);
  }
  bool *listed = NEW(job, bool, n);
  for (Index i = 0; i < n; i++)
    listed[i] = components.seen[i] = !observed.seen[i] || !driven.seen[i];
  for (Index k = observed.count - 1; k >= 0; k--) {
    if (listed[observed.finished[k]]) continue;
    visit(s, &components, observed.finished[k]);
    for (Index i = 0; i < n; i++) {
      if (!components.seen[i] || listed[i]) continue;
      listed[i] = true;
      block_of[i] = blocks;
      order[count++] = i;
    }
    blocks++;
  }
  return count;
}

Blocks new_blocks_of_states(Job *job, StateSpace s) {
  Index n = s.a.rows;
  Blocks blocks = {NEW(job, Index, n), NEW(job, Index, n), 0};
  order_states(job, &s, false, blocks.order, blocks.of);
  if (n > 0) blocks.count = blocks.of[blocks.order[n - 1]] + 1;
  return blocks;
}

// Finds an equation for state j, displacing others along an augmenting path (Kuhn, 1955). The
// search keeps, for each equation, the state from which it was reached.
static void match_state(const StateSpace *s, Index j, Index *state_of, Index *equation_of,
                        Index *from, Index *queue) {
  Index n = s->a.rows;
  for (Index i = 0; i < n; i++) from[i] = -1;
  queue[0] = j;
  for (Index head = 0, tail = 1; head < tail; head++)
    for (Index i = 0; i < n; i++) {
      if (from[i] >= 0 || !has_edge(s, queue[head], i)) continue;
      from[i] = queue[head];
      if (state_of[i] >= 0) {
        queue[tail++] = state_of[i];
        continue;
      }
      for (Index freed; i >= 0; i = freed) {
        freed = equation_of[from[i]];
        equation_of[state_of[i] = from[i]] = i;
      }
      return;
    }
}

void match_equations(Job *job, StateSpace s) {
  Mark start = mark(job);
  Index n = s.a.rows, *state_of = NEW(job, Index, n), *equation_of = NEW(job, Index, n);
  Index *from = NEW(job, Index, n), *queue = NEW(job, Index, n + 1);
  for (Index i = 0; i < n; i++) state_of[i] = equation_of[i] = has_edge(&s, i, i) ? i : -1;
  bool complete = true;
  for (Index j = 0; j < n && complete; j++) {
    if (equation_of[j] < 0) match_state(&s, j, state_of, equation_of, from, queue);
    complete = equation_of[j] >= 0;
    checkpoint(job);
  }
  const Matrix parts[] = {s.a, s.e, s.b};
  for (int k = 0; k < 3 && complete; k++) {
    Matrix given = new_copy(job, parts[k]);
    for (Index j = 0; j < n; j++)
      if (equation_of[j] != j) copy_matrix(row(given, equation_of[j]), row(parts[k], j));
  }
  release(job, start);
}

static Matrix new_permuted(Job *job, Matrix a, const Index *order, Index count) {
  if (!is_present(a)) return a;
  Matrix permuted = new_uninitialized(job, count, count, REAL);
  for (Index j = 0; j < count; j++)
    for (Index i = 0; i < count; i++) AT(permuted, i, j) = AT(a, order[i], order[j]);
  return permuted;
}

StateSpace new_ordered_system(Job *job, StateSpace s, bool prune) {
  Index *order = NEW(job, Index, s.a.rows);
  Index count = order_states(job, &s, prune, order, NEW(job, Index, s.a.rows));
  StateSpace ordered = {s.domain,
                        new_permuted(job, s.a, order, count),
                        new_uninitialized(job, count, s.b.cols, REAL),
                        new_uninitialized(job, s.c.rows, count, REAL),
                        new_copy(job, s.d),
                        new_permuted(job, s.e, order, count)};
  for (Index i = 0; i < count; i++) {
    copy_matrix(row(s.b, order[i]), row(ordered.b, i));
    copy_matrix(column(s.c, order[i]), column(ordered.c, i));
  }
  return ordered;
}
