// Triangular systems.
#pragma once

#include "kernels/entrywise.h"

// The triangle of a square view that is read; UNIT_LOWER takes its diagonal as ones.
typedef enum { UPPER, LOWER, UNIT_LOWER } Triangle;

// B := op(T)⁻¹B (LEFT) or B := B op(T)⁻¹ (RIGHT). A zero on the diagonal gives infinities.
void solve_triangular(Job *job, Side side, Triangle triangle, Op op, Matrix t, Matrix b);
