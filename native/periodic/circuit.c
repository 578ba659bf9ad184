#include "periodic/circuit.h"

void complete_circuit(Job *job, PeriodicProduct *p, Chain chain, Index rows) {
  Mark start = mark(job);
  Rotation *buffers = allocate_uninitialized(job, 2 * chain.count, sizeof(Rotation));
  for (Index k = 1; k < p->period; k++) {
    rotate_columns(job, basis_of(p, k), &chain, 1);
    chain = pass_chain(job, p->factors[k], entry_side(p, k), chain, buffers + k % 2 * chain.count);
  }
  rotate_columns(job, basis_of(p, 0), &chain, 1);
  rotate_columns(job, row_range(p->factors[0], 0, rows), &chain, 1);
  release(job, start);
  checkpoint(job);
}

void reduce_column(Job *job, PeriodicProduct *p, Matrix v, Index first, Index end) {
  Index last = end - 1;
  while (last > first && c_is_zero(entry(v, last, 0))) last--;
  if (last <= first) return;
  Mark start = mark(job);
  Chain chain = {allocate_uninitialized(job, last - first, sizeof(Rotation)), last, -1,
                 last - first};
  gather_weight(job, chain, v);
  rotate_rows(job, trailing(p->factors[0], 0, first), &chain, 1);
  complete_circuit(job, p, chain, end);
  release(job, start);
}

void rotate_outside_window(Job *job, const PeriodicProduct *p, Index space, Outside outside,
                           const Chain *chains, Index count) {
  Index neighbours[2] = {previous_in_period(p, space), space};
  for (int side = 0; side < 2; side++) {
    Matrix a = p->factors[neighbours[side]];
    if ((p->signs[neighbours[side]] > 0) == (side == 0))
      rotate_rows(job, column_range(a, outside.from, outside.end - outside.from), chains, count);
    else
      rotate_columns(job, row_range(a, 0, outside.top), chains, count);
  }
}
