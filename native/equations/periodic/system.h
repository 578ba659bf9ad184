// Periodic systems E_k x_{k+1} = A_k x_k + B_k u_k, y_k = C_k x_k, whose dimensions may vary.
#pragma once

#include "kernels/entrywise.h"

// Each member is a sequence: one matrix for each step k, all of one field. Any but `a` may be NULL,
// and an absent E is the identity. E_k is square unless a function says otherwise.
typedef struct {
  Index period;
  Matrix *a, *e, *b, *c;
} PeriodicSystem;

static inline Index step_after(PeriodicSystem s, Index k) { return k + 1 == s.period ? 0 : k + 1; }
static inline Index step_before(PeriodicSystem s, Index k) { return (k == 0 ? s.period : k) - 1; }
static inline Index states_at(PeriodicSystem s, Index k) { return s.a[k].cols; }
static inline Field system_field(PeriodicSystem s) { return field_of(s.a[0]); }

// The first time with the fewest states, and the most states at any time.
Index narrowest_time(PeriodicSystem s);
Index most_states(PeriodicSystem s);

// Here and below, a NULL sequence gives NULL.
Matrix *new_sequence_copy(Job *job, const Matrix *sequence, Index period);
PeriodicSystem new_system_copy(Job *job, PeriodicSystem s);

// The largest Frobenius norm in a sequence.
double largest_norm(Job *job, const Matrix *sequence, Index period);

// Under the reversal of time, step k becomes step K − 1 − k, and so time k becomes time K − k. What
// belongs to step k but has the shape of time k + 1, as E_k has, becomes item K − 2 − k.
typedef enum { BY_LATER_TIME = -1, BY_STEP, BY_TIME } Indexing;

// The same views in reverse order, and their transposes. Each function is its own inverse.
Matrix *reversed_sequence(Job *job, const Matrix *sequence, Index period, Indexing indexing);
Matrix *new_dual_sequence(Job *job, const Matrix *sequence, Index period, Indexing indexing);

// The system (E_{k−1}ᵀ, A_kᵀ, C_kᵀ, B_kᵀ) in reverse time. It has the same multipliers, and is
// reachable if this one is observable. Its states are the equations of this one, step for step.
PeriodicSystem new_dual_system(Job *job, PeriodicSystem s);

// The views of E and A, and of B, that belong to the first counts[k] states, or to the others.
PeriodicSystem leading_subsystem(Job *job, PeriodicSystem s, const Index *counts);
PeriodicSystem trailing_subsystem(Job *job, PeriodicSystem s, const Index *counts);

// The pairs (E_k, A_k − B_kK_k).
PeriodicSystem new_closed_loop(Job *job, PeriodicSystem s, const Matrix *gains);

// K_k = 0 for every step.
Matrix *new_zero_gains(Job *job, PeriodicSystem s);

// Fails with NO_SOLUTION if an E_k is singular to working precision, however its rows and columns
// are scaled.
void require_nonsingular_e(Job *job, PeriodicSystem s);
