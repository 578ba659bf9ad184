// The routines that return the condensed forms of a whole pencil. None of them balances, so that
// all transformations are unitary.
#include "hamiltonian/arguments.h"
#include "hamiltonian/replies.h"
#include "hamiltonian/subspace.h"

typedef struct {
  Forms forms;
  Scaling scaling;
  Decomposition d;
  Scaled *eigenvalues;
} Condensed;

static Condensed condense(Job *job, ShhPencil pencil, bool is_skew, bool with_vectors) {
  Condensed c = {.forms = forms_of(job, pencil, is_skew)};
  c.scaling = scaling_of(job, c.forms, false);
  c.d = decompose(job, c.forms, c.scaling, with_vectors);
  c.eigenvalues = NEW(job, Scaled, pencil.h.rows);
  list_eigenvalues(&c.d, c.forms, c.scaling, c.eigenvalues);
  return c;
}

static ShhPencil take_real_pencil(Job *job, Call *call) {
  ShhPencil pencil = take_pencil(job, call);
  if (pencil.s.im || pencil.z.im || pencil.h.im || !(pencil.s.re || pencil.z.re))
    fail(job, INVALID_INPUT, "give a real pencil, with S or Z");
  return pencil;
}

// The exponent that takes the scaled S, or its factor, back.
static int s_exponent(Forms forms, Scaling scaling) {
  return is_present(forms.z) ? forms.shift / 2 : scaling.k;
}

static Matrix new_side_matrix(Job *job, const Condensed *c, ShhSide side) {
  return new_block_triangle(job, side.a, side.d, 1, is_present(side.t) ? side.t : side.a,
                            s_exponent(c->forms, c->scaling));
}

static Matrix new_skew_matrix(Job *job, const Condensed *c) {
  return new_block_triangle(job, c->d.skew.b, c->d.skew.f, 1, c->d.skew.b, c->scaling.g);
}

static void run_skew_pencil_schur(Job *job, Call *call) {
  ShhPencil pencil = take_real_pencil(job, call);
  Condensed c = condense(job, pencil, true, true);
  Complex *eigenvalues = NEW(job, Complex, pencil.h.rows);
  round_eigenvalues(job, c.eigenvalues, pencil.h.rows, eigenvalues);
  put_matrix(call, c.d.skew.side.x);
  put_matrix(call, new_skew_matrix(job, &c));
  put_matrix(call, new_side_matrix(job, &c, c.d.skew.side));
  put_matrix(call, new_whole(job, (Halves){.first = c.d.skew.side.u}));
  put_complex_numbers(call, eigenvalues, pencil.h.rows);
}

static void run_skew_pencil_form(Job *job, Call *call) {
  ShhPencil pencil = take_real_pencil(job, call);
  Index order = pencil.h.rows;
  bool with_form = take_flag(call);
  Matrix q = take_optional_matrix(call, ANY, order), u = take_optional_matrix(call, ANY, order);
  Condensed c = condense(job, pencil, true, with_form || q.re || u.re);
  put_scaled_numbers(call, c.eigenvalues, order / 2);
  put_matrix(call, with_form ? new_side_matrix(job, &c, c.d.skew.side) : no_matrix());
  put_matrix(call, with_form ? new_skew_matrix(job, &c) : no_matrix());
  put_updated(job, call, q, c.d.skew.side.x);
  put_updated(job, call, u, new_whole(job, (Halves){.first = c.d.skew.side.u}));
}

static void run_urv(Job *job, Call *call) {
  ShhPencil pencil = take_real_pencil(job, call);
  Index order = pencil.h.rows;
  bool with_form = take_flag(call), with_vectors = with_form;
  Matrix given[4];
  for (int k = 0; k < 4; k++) {
    given[k] = take_optional_matrix(call, ANY, order);
    with_vectors |= is_present(given[k]);
  }
  Condensed c = condense(job, pencil, false, with_vectors);
  Urv urv = c.d.urv;
  put_scaled_numbers(call, c.eigenvalues + order / 2, order / 2);
  put_matrix(call, with_form ? new_side_matrix(job, &c, urv.left) : no_matrix());
  put_matrix(call, with_form ? new_side_matrix(job, &c, urv.right) : no_matrix());
  put_matrix(call, with_form ? new_block_triangle(job, urv.c1, urv.v, 1, urv.c2, c.scaling.g)
                             : no_matrix());
  multiply_by_j(LEFT, PLAIN, urv.left.x);
  multiply_by_j(RIGHT, TRANSPOSED, urv.left.x);
  put_updated(job, call, given[0], urv.left.x);
  put_updated(job, call, given[1], urv.right.x);
  put_updated(job, call, given[2], new_whole(job, (Halves){.first = urv.left.u}));
  put_updated(job, call, given[3], new_whole(job, (Halves){.first = urv.right.u}));
}

// The eigenvalues, of which real data give the second half; the bases; and a complex Schur form.
static void run_driver(Job *job, Call *call) {
  ShhPencil pencil = take_pencil(job, call);
  Index order = pencil.h.rows;
  if (take_flag(call)) pencil.h = new_copy_as(job, pencil.h, COMPLEX);
  bool with_bases = take_flag(call);
  SubspaceChoices choices = {take_flag(call), false};
  Condensed c;
  ShhSubspace subspace = {0};
  SubspaceSource source = {0};
  if (with_bases) {
    c.forms = forms_of(job, pencil, false);
    c.scaling = scaling_of(job, c.forms, false);
    subspace = find_subspaces(job, c.forms, c.scaling, choices, &source);
    warn_about_subspace(job, subspace);
    c.eigenvalues = source.eigenvalues;
  } else {
    c = condense(job, pencil, false, false);
  }

  Index skipped = is_complex(c.forms.g) ? 0 : order / 2;
  put_scaled_numbers(call, c.eigenvalues + skipped, order - skipped);
  put_matrix(call, subspace.basis);
  put_matrix(call, subspace.companion);
  if (with_bases && is_complex(c.forms.g)) {
    put_schur_pencil(job, call, &source.form, s_exponent(c.forms, c.scaling), c.scaling.g);
  } else {
    put_absent(call);
    put_absent(call);
  }
}

const Routine hamiltonian_form_routines[] = {
    {"skewPencilSchur", run_skew_pencil_schur},
    {"skewPencilForm", run_skew_pencil_form},
    {"shhUrv", run_urv},
    {"shhDriver", run_driver},
    {NULL, NULL},
};
