// Calls a Fortran routine of SLICOT, LAPACK or BLAS by name. For the benchmarks alone.
#include <dlfcn.h>
#include <napi.h>

#include <array>
#include <string>
#include <utility>

namespace {

// Fortran takes every argument by address, then the length of each string. A routine ignores the
// arguments beyond its own.
constexpr size_t MOST_ARGUMENTS = 64;
using Arguments = std::array<void *, MOST_ARGUMENTS>;
template <size_t> using Address = void *;

template <size_t... I>
void invoke(void *routine, const Arguments &arguments, std::index_sequence<I...>) {
  reinterpret_cast<void (*)(Address<I>...)>(routine)(arguments[I]...);
}

// The selectors that LAPACK's ordered Schur forms take.
int leftHalfPlane(const double *re, const double *, const double *beta) { return *re * *beta < 0; }

void *lookUp(const std::string &name) {
  static void *const blas = dlopen("libopenblas.so.0", RTLD_NOW | RTLD_GLOBAL);
  static void *const slicot = dlopen("libslicot.so.0", RTLD_NOW);
  if (name == "leftHalfPlane") return reinterpret_cast<void *>(leftHalfPlane);
  void *found = blas ? dlsym(blas, name.c_str()) : nullptr;
  return found || !slicot ? found : dlsym(slicot, name.c_str());
}

// call(name, arguments): each argument is a typed array, or the name of a selector.
void call(const Napi::CallbackInfo &info) {
  std::string name = info[0].As<Napi::String>();
  auto given = info[1].As<Napi::Array>();
  void *routine = lookUp(name);
  if (!routine || given.Length() > MOST_ARGUMENTS - 12) {
    Napi::Error::New(info.Env(),
                     "cannot call " + name + "; install libslicot-dev and libopenblas-dev")
        .ThrowAsJavaScriptException();
    return;
  }
  Arguments arguments;
  arguments.fill(reinterpret_cast<void *>(1)); // every string is one letter long
  for (uint32_t i = 0; i < given.Length(); i++) {
    Napi::Value value = given[i];
    if (value.IsString())
      arguments[i] = lookUp(value.As<Napi::String>());
    else
      napi_get_typedarray_info(info.Env(), value, nullptr, nullptr, &arguments[i], nullptr,
                               nullptr);
  }
  invoke(routine, arguments, std::make_index_sequence<MOST_ARGUMENTS>());
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  exports.Set("call", Napi::Function::New(env, call));
  return exports;
}

} // namespace

NODE_API_MODULE(peers, initialize)
