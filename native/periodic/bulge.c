// The implicitly shifted sweep. A train of bulges advances inside a window on the diagonal; the
// rotations are logged, and reach everything outside the window as chains.
#include "base/team.h"
#include "kernels/kernels.h"
#include "periodic/circuit.h"
#include "periodic/corner.h"
#include "periodic/sweep.h"

enum { MOST_BULGES = 16, SHORTEST_ADVANCE = 22 };

typedef struct {
  PeriodicProduct *p;
  Index first, last; // the unreduced block
  const Scaled *shifts;
  Index bulges;
  Index size;         // rotations in a bulge: 1 if complex, 2 if real
  Index top, bottom;  // the lines of the current window
  Index start, steps; // its first moment, and how many it has
  Rotation *log;      // by space, bulge, rotation and step
  Index log_steps;
} Train;

// Where bulge b stands at a moment. It exists from `first` to `last − 1`.
static Index position(const Train *train, Index b, Index moment) {
  return train->first + moment - b * (train->size + 1);
}

static Rotation *log_of(const Train *train, Index space, Index b, Index r) {
  return train->log + ((space * train->bulges + b) * train->size + r) * train->log_steps;
}

// The top of the first column of the shift polynomial in M = HR, up to a factor.
static void shifted_column(const Train *train, const Scaled *shifts, Complex x[3]) {
  Index i = train->first;
  Corner m = corner_at(train->p, i);
  Scaled v[3] = {scaled_sub(m.m11, shifts[0]), m.m21, scaled_of(c_real(0), 0)};
  if (train->size == 2) {
    Scaled m32 = scaled_mul(scaled_of(entry(train->p->factors[0], i + 2, i + 1), 0), m.r22);
    v[1] = scaled_mul(m.m21, scaled_add(v[0], scaled_sub(m.m22, shifts[1])));
    v[0] = scaled_add(scaled_mul(v[0], scaled_sub(m.m11, shifts[1])), scaled_mul(m.m12, m.m21));
    v[2] = scaled_mul(m.m21, m32);
  }
  int unit = INT32_MIN / 2;
  for (int k = 0; k < 3; k++)
    if (!scaled_is_zero(v[k]) && v[k].exponent > unit) unit = v[k].exponent;
  for (int k = 0; k < 3; k++) x[k] = scaled_in_units(v[k], unit);
}

// Moves one bulge by the single rotation that it has in a complex product, and in the last two rows
// of a real one.
static void advance_by_rotation(Job *job, const Train *train, Index b, Index moment) {
  const PeriodicProduct *p = train->p;
  Index j = position(train, b, moment), top = train->top, width = train->bottom - top + 1;
  Matrix h = p->factors[0];
  Complex x[3];
  if (j == train->first)
    shifted_column(train, train->shifts + b * train->size, x);
  else
    x[0] = entry(h, j, j - 1), x[1] = entry(h, j + 1, j - 1);
  Rotation g = rotation_toward(x[0], x[1]);
  Index from = max_index(j - 1, train->first);
  rotate_row_pair(column_range(h, from, train->bottom - from + 1), j, j + 1, g);
  if (j > train->first) set_entry(h, j + 1, j - 1, c_real(0));
  for (Index k = 1; k <= p->period; k++) {
    log_of(train, k % p->period, b, train->size - 1)[moment - train->start] = g;
    if (k == p->period) break;
    Matrix t = block(p->factors[k], top, top, width, width);
    g = pass_rotation(job, t, entry_side(p, k), j - top, g);
  }
  rotate_column_pair(row_range(h, top, min_index(j + 2, train->last) - top + 1), j, j + 1, g);
}

// Moves every bulge one place, within the window.
static void advance(Job *job, const Train *train, Index moment) {
  const PeriodicProduct *p = train->p;
  Index lead = 0, end = train->bulges;
  while (lead < end && position(train, lead, moment) >= train->last) lead++;
  while (lead < end && position(train, end - 1, moment) < train->first) end--;
  while (lead < end && (train->size == 1 || position(train, lead, moment) + 1 == train->last))
    advance_by_rotation(job, train, lead++, moment);
  if (lead == end) return;

  Complex x[3] = {{0, 0}, {0, 0}, {0, 0}};
  if (position(train, end - 1, moment) == train->first)
    shifted_column(train, train->shifts + 2 * (end - 1), x);
  job->host.kernels->advance_bulges(&(Bulges){
      p->period, p->factors, p->signs, train->top, train->bottom, train->first, train->last,
      position(train, lead, moment), end - lead, (double[]){x[0].re, x[1].re, x[2].re},
      log_of(train, 0, lead, 0) + (moment - train->start), 2 * train->bulges * train->log_steps,
      train->log_steps});
}

// The log of one space as chains. A bulge's lower rotations may all come before its upper ones,
// and one bulge's before the next one's: only rotations on disjoint lines change places.
static Index logged_chains(const Train *train, Index space, Chain chains[2 * MOST_BULGES]) {
  Index count = 0;
  for (Index b = 0; b < train->bulges; b++)
    for (Index r = 0; r < train->size; r++) {
      Index offset = train->size - 1 - r, at_start = position(train, b, train->start);
      Index from = max_index(at_start, train->first);
      Index to = min_index(at_start + train->steps, train->last - offset);
      if (to > from)
        chains[count++] =
            (Chain){log_of(train, space, b, r) + (from - at_start), from + offset, 1, to - from};
    }
  return count;
}

static void update_outside(Job *job, const Train *train, Outside outside, bool with_bases) {
  const PeriodicProduct *p = train->p;
  if (train->steps == 0 || (outside.top == 0 && outside.from == outside.end && !with_bases)) return;
  Chain chains[2 * MOST_BULGES];
  for (Index space = 0; space < p->period; space++) {
    Index count = logged_chains(train, space, chains);
    rotate_outside_window(job, p, space, outside, chains, count);
    if (with_bases) rotate_columns(job, p->bases[space], chains, count);
  }
}

// The train crosses one window while the rotations of the last reach the rest of the product.
// Either may have no steps.
typedef struct {
  Train last, next;
  bool shares_factors;
} Crossing;

// The second half has the bases. If there are none, it has all that the next window does not need.
static void cross_window(Job *job, const void *context, int half) {
  const Crossing *c = context;
  const Train *last = &c->last, *next = &c->next;
  Index order = last->p->order, from = last->bottom + 1;
  Index middle = c->shares_factors ? next->bottom + 1 : order,
        top = c->shares_factors ? last->top : 0;
  if (half == 1) {
    update_outside(job, last, (Outside){top, middle, order}, last->p->bases != NULL);
    return;
  }
  update_outside(job, last, (Outside){last->top - top, from, middle}, false);
  for (Index step = 0; step < next->steps; step++) advance(job, next, next->start + step);
}

static void run_train(Job *job, Train train) {
  const PeriodicProduct *p = train.p;
  Index span = (train.bulges - 1) * (train.size + 1), moments = train.last - train.first + span;
  Index stride = max_index(SHORTEST_ADVANCE, span + train.size + 1);
  train.log_steps = min_index(moments, stride + stride / 2);
  Index logged = p->period * train.bulges * train.size * train.log_steps;
  bool has_one_window = moments == train.log_steps;
  Mark start = mark(job);
  Rotation *logs =
      allocate_uninitialized(job, has_one_window ? logged : 2 * logged, sizeof(Rotation));
  Crossing c = {train, train, works_in_halves(job) && !p->bases};
  for (Index window = 0; window == 0 || c.last.steps > 0; window++, c.last = c.next) {
    Train *next = &c.next;
    next->start += next->steps;
    next->steps = moments - next->start <= train.log_steps ? moments - next->start : stride;
    if (next->steps > 0) {
      next->log = logs + window % 2 * logged;
      next->top = max_index(train.first, position(next, train.bulges - 1, next->start));
      next->bottom =
          min_index(train.last, position(next, 0, next->start + next->steps - 1) + train.size);
    }
    run_halves(job, has_one_window ? 0 : 3 * (double)logged * (double)p->order, cross_window, &c);
    checkpoint(job);
  }
  release(job, start);
}

void shifted_sweep(Job *job, PeriodicProduct *p, Index first, Index last, const Scaled *shifts,
                   Index shift_count) {
  Train train = {.p = p, .first = first, .last = last, .shifts = shifts};
  train.size = is_complex(p->factors[0]) ? 1 : 2;
  train.bulges = min_index(shift_count / train.size, MOST_BULGES);
  run_train(job, train);
}
