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
static Index order_states(Job *job, const StateSpace *s, bool prune, Index *order) {
  Index n = s->a.rows, count = 0;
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
    for (Index i = 0; i < n; i++)
      if (components.seen[i] && !listed[i]) listed[order[count++] = i] = true;
  }
  return count;
}

static Matrix new_permuted(Job *job, Matrix a, const Index *order, Index count) {
  if (!is_present(a)) return a;
  Matrix permuted = new_uninitialized(job, count, count, REAL);
  for (Index j = 0; j < count; j++)
    for (Index i = 0; i < count; i++) AT(permuted, i, j) = AT(a, order[i], order[j]);
  return permuted;
}

StateSpace new_ordered_system(Job *job, StateSpace s, bool prune) {
  Index *order = NEW(job, Index, s.a.rows), count = order_states(job, &s, prune, order);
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
