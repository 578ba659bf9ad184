#include "kernels/passage.h"

#include "kernels/kernels.h"
#include "kernels/two_sided.h"

static Rotation pass_complex_rotation(Matrix t, Side entry_side, Index j, Rotation g) {
  Matrix right = trailing(t, 0, j), above = row_range(t, 0, j + 2);
  Complex determinant = c_mul(entry(t, j, j), entry(t, j + 1, j + 1));
  Index near = entry_side == RIGHT ? j : j + 1, far = entry_side == RIGHT ? j + 1 : j;
  Rotation w;
  if (entry_side == RIGHT) {
    rotate_column_pair(above, j, j + 1, g);
    w = rotation_toward(entry(t, j, j), entry(t, j + 1, j));
    rotate_row_pair(right, j, j + 1, w);
  } else {
    rotate_row_pair(right, j, j + 1, g);
    w = flipped_rotation(column_rotation_toward(entry(t, j + 1, j + 1), entry(t, j + 1, j)));
    rotate_column_pair(above, j, j + 1, w);
  }
  set_entry(t, j + 1, j, c_real(0));
  // As in the real kernel, the determinant gives the second diagonal entry.
  if (!c_is_zero(w.s) && is_safe_square(c_abs2(entry(t, near, near))))
    set_entry(t, far, far, c_div(determinant, entry(t, near, near)));
  return w;
}

Rotation pass_rotation(Job *job, Matrix t, Side entry, Index j, Rotation g) {
  return t.im ? pass_complex_rotation(t, entry, j, g)
              : job->host.kernels->pass_rotation(&t, entry, j, g);
}

// One rotation after another, on the whole view.
static void pass_each(Job *job, Matrix t, Side entry, Chain in, Rotation *out) {
  for (Index i = 0; i < in.count; i++) {
    Rotation g = in.rotations[i];
    out[i] =
        in.step > 0
            ? pass_rotation(job, t, entry, in.first + i, g)
            : flipped_rotation(pass_rotation(job, t, entry, in.first - i - 1, flipped_rotation(g)));
  }
}

// Only a diagonal block decides its rotations. So the chain is cut into segments that pass through
// their blocks one rotation at a time, while everything off the diagonal takes whole chains.
static void pass_segments(Job *job, Matrix t, Side entry, Chain in, Chain result) {
  const Index width = 16;
  if (t.cols <= 2 * width) {
    pass_each(job, t, entry, in, result.rotations);
    return;
  }

  Chain left = entry == LEFT ? in : result, right = entry == LEFT ? result : in;
  bool descending = in.step > 0;
  Index first = top_line(in), last = first + in.count;
  Index segments = (last - 1) / width - first / width + 1;
  for (Index k = 0; k < segments; k++) {
    Index base = (first / width + (descending ? k : segments - 1 - k)) * width;
    Index top = max_index(base, first), bottom = min_index(base + width, last);
    Chain earlier = chain_between(left, first, top), local = chain_between(in, top, bottom);
    if (descending) rotate_rows(job, column_range(t, top + 1, bottom - top), &earlier, 1);
    local.first -= top;
    pass_each(job, block(t, top, top, bottom - top + 1, bottom - top + 1), entry, local,
              chain_between(result, top, bottom).rotations);
    Chain columns = chain_between(right, top, bottom);
    rotate_columns(job, row_range(t, 0, top), &columns, 1);
  }
  for (Index top = (first / width + 1) * width; !descending && top < last; top += width) {
    Chain later = chain_between(left, first, top);
    rotate_rows(job, column_range(t, top + 1, min_index(width, last - top)), &later, 1);
  }
  rotate_rows(job, trailing(t, 0, last + 1), &left, 1);
}

Chain pass_chain(Job *job, Matrix t, Side entry, Chain in, Rotation *out) {
  Chain result = {out, in.first, in.step, in.count};
  if (in.count == 0) return result;
  if (!t.im && (entry == RIGHT) == (in.step > 0)) return pass_in_one(job, t, no_matrix(), in, out);
  pass_segments(job, t, entry, in, result);
  return result;
}
