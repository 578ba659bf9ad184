#include "sparse/analysis.h"

#include "sparse/minimum_degree.h"

// The elimination tree, whose nodes are the steps. A step comes before its parent.
typedef struct {
  Graph graph;
  Line *sequence, *step_of; // inverse permutations
  Line *parent;
  Line *border; // the number of entries below the diagonal in each column of the factor
} Tree;

// Makes step k the step renamed[k].
static void renumber(Job *job, Tree *t, const Line *renamed) {
  Mark start = mark(job);
  Line n = t->graph.order, *parent = NEW(job, Line, n);
  for (Line k = 0; k < n; k++) parent[k] = t->parent[k];
  for (Line k = 0; k < n; k++)
    t->parent[renamed[k]] = parent[k] == NO_LINE ? NO_LINE : renamed[parent[k]];
  for (Line v = 0; v < n; v++) {
    t->step_of[v] = renamed[t->step_of[v]];
    t->sequence[t->step_of[v]] = v;
  }
  release(job, start);
}

// Each step adopts the roots of the trees in which its earlier neighbours lie (Liu, 1986).
static void find_parents(Job *job, Tree *t) {
  Mark start = mark(job);
  Line *shortcut = new_lines(job, t->graph.order, NO_LINE);
  for (Line k = 0; k < t->graph.order; k++) {
    Line v = t->sequence[k];
    t->parent[k] = NO_LINE;
    for (Index at = t->graph.starts[v]; at < t->graph.starts[v + 1]; at++)
      for (Line i = t->step_of[t->graph.neighbours[at]], above; i != NO_LINE && i < k; i = above) {
        above = shortcut[i];
        shortcut[i] = k;
        if (above == NO_LINE) t->parent[i] = k;
      }
  }
  release(job, start);
}

// Renumbers the steps so that every subtree is a range, which ends in its root.
static void put_in_postorder(Job *job, Tree *t) {
  Mark start = mark(job);
  Line n = t->graph.order, *size = new_lines(job, n, 1), *renamed = NEW(job, Line, n);
  Line *free_end = NEW(job, Line, n), forest_end = n;
  for (Line k = 0; k < n; k++)
    if (t->parent[k] != NO_LINE) size[t->parent[k]] += size[k];
  for (Line k = n - 1; k >= 0; k--) {
    Line *end = t->parent[k] == NO_LINE ? &forest_end : &free_end[t->parent[k]];
    free_end[k] = renamed[k] = *end - 1;
    *end -= size[k];
  }
  renumber(job, t, renamed);
  release(job, start);
}

static Line find_root(Line *link, Line k) {
  for (; link[k] != k; k = link[k]) link[k] = link[link[k]];
  return k;
}

// Row i of the factor is the union of the paths from i's earlier neighbours up to i. Adding 1 at
// each of those, and taking 1 at the common ancestor of each two in succession and at i, makes the
// sum over a subtree the border of its root (Gilbert, Ng and Peyton, 1994).
static void count_borders(Job *job, Tree *t) {
  Mark start = mark(job);
  Line n = t->graph.order, *latest = new_lines(job, n, NO_LINE), *link = NEW(job, Line, n);
  for (Line k = 0; k < n; k++) {
    link[k] = k;
    t->border[k] = 0;
  }
  for (Line k = 0; k < n; k++) {
    Line v = t->sequence[k];
    for (Index at = t->graph.starts[v]; at < t->graph.starts[v + 1]; at++) {
      Line i = t->step_of[t->graph.neighbours[at]];
      if (i < k) continue;
      t->border[k]++;
      t->border[latest[i] == NO_LINE ? i : find_root(link, latest[i])]--;
      latest[i] = k;
    }
    if (t->parent[k] != NO_LINE) link[k] = t->parent[k];
  }
  for (Line k = 0; k < n; k++)
    if (t->parent[k] != NO_LINE) t->border[t->parent[k]] += t->border[k];
  release(job, start);
}

// Small supernodes cost more in bookkeeping than in arithmetic, so they may hold more zeros.
static bool is_worth_merging(double pivots, double border, double zeros) {
  double entries = pivots * (border + (pivots + 1) / 2);
  return zeros <= entries * (pivots <= 4 ? 0.5 : pivots <= 8 ? 0.25 : pivots <= 32 ? 0.08 : 0.02);
}

// Merges supernodes into their parents (Ashcraft and Grimes, 1989). Each step learns the `last`
// step of its supernode, and that one how many `pivots` it has.
static void amalgamate(Job *job, const Tree *t, Line *last, Line *pivots) {
  Mark start = mark(job);
  double *zeros = NEW(job, double, t->graph.order);
  for (Line k = 0; k < t->graph.order; k++) {
    Line parent = t->parent[k];
    last[k] = k;
    if (parent == NO_LINE) continue;
    double added = (double)pivots[k] * (pivots[parent] + t->border[parent] - t->border[k]);
    double total = zeros[k] + zeros[parent] + added;
    if (added > 0 && !is_worth_merging(pivots[k] + pivots[parent], t->border[parent], total))
      continue;
    last[k] = parent;
    pivots[parent] += pivots[k];
    zeros[parent] = total;
  }
  for (Line k = t->graph.order - 1; k >= 0; k--) last[k] = last[last[k]];
  release(job, start);
}

// Lists the supernodes, makes the steps of each consecutive, and tells each step its `owner`.
static void form_supernodes(Job *job, Tree *t, Analysis *plan, Line *owner) {
  Mark start = mark(job);
  Line n = t->graph.order, *last = NEW(job, Line, n), *pivots = new_lines(job, n, 1);
  Line *number = NEW(job, Line, n), *renamed = NEW(job, Line, n), first = 0;
  amalgamate(job, t, last, pivots);
  for (Line k = 0; k < n; k++) {
    if (last[k] != k) continue;
    number[k] = (Line)plan->count;
    plan->supernodes[plan->count++] = (Supernode){.first = first, .border = t->border[k]};
    first += pivots[k];
  }
  plan->supernodes[plan->count] = (Supernode){.first = n};
  for (Line k = 0; k < n; k++) {
    Supernode *node = &plan->supernodes[number[last[k]]];
    renamed[k] = node->first + node->pivots++;
    owner[renamed[k]] = number[last[k]];
    if (last[k] == k && t->parent[k] != NO_LINE)
      plan->supernodes[number[last[t->parent[k]]]].children++;
  }
  renumber(job, t, renamed);
  release(job, start);
}

// An entry is assembled by the supernode that eliminates the earlier of its row and its column.
static void place_entries(const Tree *t, Analysis *plan, const Line *owner) {
  Sparse a = plan->pattern;
  for (Index j = 0; j < a.cols; j++)
    for (Index k = a.starts[j]; k < a.starts[j + 1]; k++)
      plan->supernodes[owner[min_index(t->step_of[a.indices[k]], t->step_of[j])]].first_entry++;
  for (Index s = 0; s < plan->count; s++)
    plan->supernodes[s + 1].first_entry += plan->supernodes[s].first_entry;
  for (Index j = 0; j < a.cols; j++)
    for (Index k = a.starts[j]; k < a.starts[j + 1]; k++) {
      PlacedEntry placed = {t->step_of[a.indices[k]], t->step_of[j], (Line)k};
      Supernode *node = &plan->supernodes[owner[min_index(placed.row, placed.col)]];
      plan->entries[--node->first_entry] = placed;
    }
}

static void predict_costs(Job *job, Analysis *plan) {
  Mark start = mark(job);
  double *stack_top = NEW(job, double, plan->count + 1);
  for (Index s = 0, depth = 0; s < plan->count; s++) {
    Supernode node = plan->supernodes[s];
    double border = node.border, size = border + node.pivots;
    plan->factor_entries += size * size - border * border;
    plan->operations += elimination_cost(node);
    plan->largest_front = max_index(plan->largest_front, node.pivots + node.border);
    depth += 1 - node.children;
    stack_top[depth] = stack_top[depth - 1] + border * border;
    plan->stack_entries = larger(plan->stack_entries, stack_top[depth]);
  }
  release(job, start);
}

Analysis sparse_analyse(Job *job, Sparse pattern) {
  Index n = pattern.cols;
  Analysis plan = {.pattern = pattern, .sequence = NEW(job, Line, n)};
  plan.supernodes = allocate_uninitialized(job, n + 1, sizeof(Supernode));
  plan.entries = allocate_uninitialized(job, entry_count(pattern), sizeof(PlacedEntry));

  Mark start = mark(job);
  Tree tree = {.graph = graph_of(job, pattern), .sequence = plan.sequence};
  order_by_minimum_degree(job, tree.graph, tree.sequence);
  tree.step_of = NEW(job, Line, n);
  tree.parent = NEW(job, Line, n);
  tree.border = NEW(job, Line, n);
  for (Line k = 0; k < n; k++) tree.step_of[tree.sequence[k]] = k;
  find_parents(job, &tree);
  put_in_postorder(job, &tree);
  count_borders(job, &tree);
  checkpoint(job);

  Line *owner = NEW(job, Line, n);
  form_supernodes(job, &tree, &plan, owner);
  place_entries(&tree, &plan, owner);
  predict_costs(job, &plan);
  release(job, start);
  return plan;
}
