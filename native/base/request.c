// Reading a request.
#include "base/team.h"
#include "base/wire.h"

enum { MOST_THREADS = 64 };

static NO_RETURN void reject(const Call *call, const char *expected) {
  fail(call->job, INVALID_INPUT, "the native routine expected %s", expected);
}

static double take_word(Call *call) {
  if (call->next == call->end) reject(call, "more arguments");
  return *call->next++;
}

static Index as_integer(const Call *call, double value, Index least, Index most) {
  if (!(value >= (double)least && value <= (double)most && fabs(value) <= 0x1p53) ||
      value != (double)(Index)value)
    reject(call, "an integer within its range");
  return (Index)value;
}

static Index take_size(Call *call) { return as_integer(call, take_word(call), 0, 0x7fffffff); }

double take_number(Call *call) {
  if (take_word(call) != TAG_NUMBER) reject(call, "a number");
  return take_word(call);
}

bool take_flag(Call *call) { return take_number(call) != 0; }

Index take_integer(Call *call, Index least, Index most) {
  return as_integer(call, take_number(call), least, most);
}

bool take_if_absent(Call *call) {
  if (call->next == call->end || *call->next != TAG_ABSENT) return false;
  call->next++;
  return true;
}

Index take_list(Call *call) {
  if (take_word(call) != TAG_LIST) reject(call, "a list");
  Index count = take_size(call);
  if (count > call->end - call->next) reject(call, "more items");
  return count;
}

Matrix take_matrix(Call *call, Index rows, Index cols) {
  double tag = take_word(call);
  if (tag != TAG_REAL && tag != TAG_COMPLEX) reject(call, "a matrix");
  Index given_rows = take_size(call), given_cols = take_size(call);
  if ((rows != ANY && rows != given_rows) || (cols != ANY && cols != given_cols))
    reject(call, "a matrix of another shape");
  double length = (double)given_rows * (double)given_cols * (tag == TAG_COMPLEX ? 2 : 1);
  if (length > (double)(call->end - call->next)) reject(call, "more entries");
  Matrix a = matrix_over(call->next, given_rows, given_cols, tag == TAG_COMPLEX ? COMPLEX : REAL);
  call->next += (Index)length;
  return a;
}

Matrix take_real_matrix(Call *call, Index rows, Index cols) {
  Matrix a = take_matrix(call, rows, cols);
  if (is_complex(a)) reject(call, "a real matrix");
  return a;
}

Matrix take_square_matrix(Call *call) {
  Matrix a = take_matrix(call, ANY, ANY);
  if (a.rows != a.cols) reject(call, "a square matrix");
  return a;
}

Matrix take_optional_matrix(Call *call, Index rows, Index cols) {
  return take_if_absent(call) ? no_matrix() : take_matrix(call, rows, cols);
}

static void dispatch(Job *job, void *context) {
  Call *call = context;
  Index available = call->end - call->next;
  Index length = as_integer(call, take_word(call), HEADER_LENGTH, available);
  call->end = call->next - 1 + length;
  Index routine = as_integer(call, take_word(call), 0, call->routine_count - 1);
  job->arena.limit = take_word(call);
  job->threads = (int)as_integer(call, take_word(call), 1, MOST_THREADS);

  // The request is the job's copy of the input, so it counts against the limit.
  require_room(job, (double)length);
  job->arena.top.bytes_in_use += (size_t)length * sizeof(double);
  job->arena.peak_bytes = job->arena.top.bytes_in_use;
  arena_keep(&job->arena);

  call->routines[routine]->run(job, call);
  if (call->next != call->end) reject(call, "fewer arguments");
}

Index run_request(Job *job, Call *call, const Routine *const *routines, Index routine_count,
                  double *request, Index available) {
  *call = (Call){job, routines, routine_count, request, request + available, NULL, NULL};
  if (attempt(job, dispatch, call) != OK) call->first = call->last = NULL;
  disband_team(job);
  return call->end - request;
}
