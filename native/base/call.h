// A routine's side of a call from TypeScript: it takes its arguments in the order in which they
// were packed, and puts its results in the order in which they will be read.
#pragma once

#include "base/matrix.h"
#include "base/scaled.h"

typedef struct Call Call;

// A row of a family's table; a row of NULLs ends it.
typedef struct {
  const char *name;
  void (*run)(Job *job, Call *call);
} Routine;

// As a size: whatever was given.
enum { ANY = -1 };

// Each `take` fails with INVALID_INPUT unless the next argument has that type, range and shape.
double take_number(Call *call);
bool take_flag(Call *call);
Index take_integer(Call *call, Index least, Index most);

// A view of the call's own copy of the data, which the routine may overwrite.
Matrix take_matrix(Call *call, Index rows, Index cols);
Matrix take_real_matrix(Call *call, Index rows, Index cols);
Matrix take_square_matrix(Call *call);

// no_matrix() if the argument was undefined.
Matrix take_optional_matrix(Call *call, Index rows, Index cols);

// Steps over the next argument, and returns true, if it was undefined.
bool take_if_absent(Call *call);

// The length of an array, whose items are the next arguments.
Index take_list(Call *call);

void put_number(Call *call, double value);
void put_absent(Call *call);
void put_text(Call *call, const char *literal);

// The matrix is read after the routine has returned: it must be an argument or lie in the arena,
// which keeps it from here on, and it must not be changed again. An absent one reads as undefined.
// A NaN in it fails the call.
void put_matrix(Call *call, Matrix a);

// Announces `count` further results as one array.
void put_list(Call *call, Index count);
void put_matrices(Call *call, const Matrix *matrices, Index count);

// These three copy their values.
void put_numbers(Call *call, const double *values, Index count);
void put_complex_numbers(Call *call, const Complex *values, Index count);
void put_scaled_numbers(Call *call, const Scaled *values, Index count);
