// Permuted graph bases: every subspace has a basis made of the rows of I and of a bounded X
// (Mehrmann and Poloni, 2012).
#pragma once

#include "base/matrix.h"

// The bound on |Xᵢⱼ| that the iterations keep. A plain basis needs more than 1, and a Lagrangian
// one more than √2.
#define GRAPH_THRESHOLD 2.0

// Row order[i] of the basis is row i of [I; X].
typedef struct {
  Matrix x;
  Index *order;
  bool chosen; // `order` is that of an earlier subspace, and is tried first
} GraphBasis;

GraphBasis new_graph_basis(Job *job, Index rows, Index cols, Field field);

// Represents the span of U with |Xᵢⱼ| ≤ threshold. Returns false if its columns are dependent.
bool find_graph_basis(Job *job, Matrix u, double threshold, GraphBasis *graph);

// Πᵀ[I; X], and [−X I]Π, whose rows annihilate it.
Matrix new_graph_columns(Job *job, const GraphBasis *graph);
Matrix new_graph_annihilator(Job *job, const GraphBasis *graph);

// Π[Y; Z] = [I; X] with X Hermitian, where Π takes the rows (yᵢ, zᵢ) to (zᵢ, −yᵢ) if swapped[i].
typedef struct {
  Matrix x;
  bool *swapped;
  bool chosen;   // as above
  double defect; // ‖X − Xᴴ‖ / (1 + ‖X‖) before X was made Hermitian
} LagrangianBasis;

LagrangianBasis new_lagrangian_basis(Job *job, Index cols, Field field);

// The same for a U with UᴴJU = 0.
bool find_lagrangian_basis(Job *job, Matrix u, double threshold, LagrangianBasis *graph);

// U := Πᵀ[I; X].
void write_lagrangian_columns(const LagrangianBasis *graph, Matrix u);
