#include "addon/library.hpp"

#include <cstdio>

extern "C" {
extern const Routine dense_routines[];
extern const Routine periodic_routines[];
extern const Routine decomposition_routines[];
extern const Routine hamiltonian_routines[];
extern const Routine hamiltonian_matrix_routines[];
extern const Routine hamiltonian_form_routines[];
extern const Routine hamiltonian_step_routines[];
extern const Routine graph_routines[];
extern const Routine equation_routines[];
extern const Routine periodic_equation_routines[];
extern const Routine sparse_routines[];
extern const Routine system_routines[];
extern const Routine periodic_system_routines[];
}

namespace symplect {

static const Routine *const families[] = {
    dense_routines,              //
    periodic_routines,           //
    decomposition_routines,      //
    hamiltonian_routines,        //
    hamiltonian_matrix_routines, //
    hamiltonian_form_routines,   //
    hamiltonian_step_routines,   //
    graph_routines,              //
    equation_routines,           //
    periodic_equation_routines,  //
    sparse_routines,             //
    system_routines,             //
    periodic_system_routines,    //
};

const std::vector<const Routine *> &allRoutines() {
  // Never destroyed: a solve may still be running while the process exits.
  static const auto *const routines = [] {
    auto *list = new std::vector<const Routine *>;
    for (const Routine *family : families)
      for (const Routine *routine = family; routine->name; routine++) list->push_back(routine);
    return list;
  }();
  return *routines;
}

Solve::Solve(const Setup &setup, KeepGoing keepGoing, void *context, double *request,
             size_t available, bool lendsRest) {
  const auto &routines = allRoutines();
  Host host{setup.kernels, keepGoing, context};
  size_t length = *request >= 0 && *request < double(available) ? size_t(*request) : available;
  size_t restBytes = lendsRest ? (available - length) * sizeof(double) : 0;
  if (restBytes > sizeof firstMemory)
    open_job(&job, host, request + length, restBytes);
  else
    open_job(&job, host, firstMemory, sizeof firstMemory);
  job.arena.refusal = setup.refusedAllocation;
  run_request(&job, &call, routines.data(), Index(routines.size()), request, Index(available));
}

void Solve::replaceReply(Status failure, const char *message) {
  job.status = failure;
  std::snprintf(job.message, sizeof job.message, "%s", message);
  call.first = call.last = nullptr;
}

} // namespace symplect
