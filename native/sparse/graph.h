// Undirected graphs.
#pragma once

#include "sparse/matrix.h"

// The neighbours of v are neighbours[starts[v]] to neighbours[starts[v + 1] − 1]; v is not one.
typedef struct {
  Line order;
  Index *starts;
  Line *neighbours;
} Graph;

static inline Index degree_of(Graph g, Line v) { return g.starts[v + 1] - g.starts[v]; }

// The graph of A + Aᵀ.
Graph graph_of(Job *job, Sparse a);
