#include "addon/library.hpp"

extern "C" {
extern const Routine dense_routines[];
extern const Routine periodic_routines[];
extern const Routine hamiltonian_routines[];
extern const Routine hamiltonian_matrix_routines[];
extern const Routine equation_routines[];
extern const Routine periodic_equation_routines[];
extern const Routine sparse_routines[];
extern const Routine system_routines[];
}

namespace symplect {

static const Routine *const families[] = {
    dense_routines,              //
    periodic_routines,           //
    hamiltonian_routines,        //
    hamiltonian_matrix_routines, //
    equation_routines,           //
    periodic_equation_routines,  //
    sparse_routines,             //
    system_routines,             //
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

Solve::Solve(Host host, double *request, size_t available) {
  const auto &routines = allRoutines();
  open_job(&job, host, firstMemory, sizeof firstMemory);
  consumed = size_t(
      run_request(&job, &call, routines.data(), Index(routines.size()), request, Index(available)));
}

} // namespace symplect
