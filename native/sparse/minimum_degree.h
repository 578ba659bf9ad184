// The approximate minimum degree ordering (Amestoy, Davis and Duff, 1996).
#pragma once

#include "sparse/graph.h"

// Lists the vertices in an order of elimination that makes little fill. Those that are joined to
// very many others come last.
void order_by_minimum_degree(Job *job, Graph graph, Line *sequence);
