#include "sparse/graph.h"

static void remove_repetitions(Job *job, Graph g) {
  Mark start = mark(job);
  Line *seen_from = new_lines(job, g.order, NO_LINE);
  Index kept = 0, k = 0;
  for (Line v = 0; v < g.order; v++) {
    for (; k < g.starts[v + 1]; k++) {
      Line w = g.neighbours[k];
      if (w != v && seen_from[w] != v) g.neighbours[kept++] = w;
      seen_from[w] = v;
    }
    g.starts[v + 1] = kept;
  }
  release(job, start);
}

Graph graph_of(Job *job, Sparse a) {
  Graph g = {(Line)a.cols, NEW(job, Index, a.cols + 2), NULL};
  g.neighbours = allocate_uninitialized(job, 2 * entry_count(a), sizeof(Line));
  // A counting sort, during which starts[v + 1] is where the list of v goes on.
  for (Index k = 0; k < entry_count(a); k++) g.starts[a.indices[k] + 2]++;
  for (Line v = 0; v < g.order; v++)
    g.starts[v + 2] += g.starts[v + 1] + a.starts[v + 1] - a.starts[v];
  for (Line v = 0; v < g.order; v++)
    for (Index k = a.starts[v]; k < a.starts[v + 1]; k++) {
      g.neighbours[g.starts[v + 1]++] = a.indices[k];
      g.neighbours[g.starts[a.indices[k] + 1]++] = v;
    }
  remove_repetitions(job, g);
  return g;
}
