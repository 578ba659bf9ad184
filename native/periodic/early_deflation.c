// Bringing a trailing window to Schur form turns the subdiagonal entry above it into a spike, a
// column whose lower entries are often negligible long before any subdiagonal entry is.
#include "periodic/circuit.h"
#include "periodic/qz.h"

// The number of rows above the trailing blocks whose share of the spike is negligible.
static Index undeflated_rows(Job *job, const PeriodicProduct *window, Matrix spike,
                             double roundoff) {
  Matrix h = window->factors[0];
  Index rows = window->order;
  while (rows > 0) {
    Index size = rows > 1 && block_order(window, rows - 2) == 2 ? 2 : 1, i = rows - size;
    double scale = frobenius_norm(job, block(h, i, i, size, size));
    double negligible = scale > roundoff ? EPSILON * scale : roundoff;
    if (!(frobenius_norm(job, row_range(spike, i, size)) <= negligible)) break;
    rows = i;
  }
  return rows;
}

// The lowest finite eigenvalues, as the nearest to converging. Real ones are paired as they come.
static Index choose_shifts(const Scaled *eigenvalues, Index count, Field field, Scaled *shifts,
                           Index most) {
  Index taken = 0, unpaired = -1;
  for (Index i = count - 1; i >= 0 && taken < most; i--) {
    if (!isfinite(c_abs1(eigenvalues[i].mantissa))) continue;
    if (field == COMPLEX) {
      shifts[taken++] = eigenvalues[i];
    } else if (eigenvalues[i].mantissa.im != 0) {
      shifts[taken++] = eigenvalues[i--];
      shifts[taken++] = eigenvalues[i];
    } else if (unpaired >= 0) {
      shifts[taken++] = eigenvalues[unpaired];
      shifts[taken++] = eigenvalues[i];
      unpaired = -1;
    } else {
      unpaired = i;
    }
  }
  return taken;
}

EarlyDeflation aggressive_early_deflation(Job *job, const Qz *qz, Index last, Index order,
                                          Scaled *shifts, Index most_shifts) {
  Mark start = mark(job);
  EarlyDeflation result = {0, 0};
  Index top = last - order + 1;
  Matrix h = qz->p->factors[0];
  PeriodicProduct window = new_window(job, qz->p, top, order);
  if (iterate_qz(job, &(Qz){&window, SCHUR_FORM, qz->roundoff, false})) {
    Matrix spike = new_op(job, ADJOINT, row(window.bases[row_space(&window, 0)], 0));
    scale_by_complex(entry(h, top, top - 1), spike);
    Index kept = undeflated_rows(job, &window, spike, qz->roundoff[0]);
    Scaled *eigenvalues = NEW(job, Scaled, order);
    schur_form_eigenvalues(&window, eigenvalues);
    result = (EarlyDeflation){order - kept,
                              choose_shifts(eigenvalues, kept, field_of(h), shifts, most_shifts)};
    if (kept < order) {
      for (Index j = 0; j < kept - 1; j++)
        reduce_column(job, &window, j == 0 ? spike : column(window.factors[0], j - 1), j, kept);
      set_entry(h, top, top - 1, kept > 0 ? entry(spike, 0, 0) : c_real(0));
      merge_window(job, qz->p, top, &window);
    }
  }
  release(job, start);
  return result;
}
