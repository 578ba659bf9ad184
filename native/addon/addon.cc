// What the addon exports; lib/core/native.ts has the types.
#include "addon/task.hpp"
#include "addon/values.hpp"

namespace symplect {
namespace {

class Addon : public Napi::Addon<Addon> {
public:
  Addon(Napi::Env env, Napi::Object exports) : setCount(available_kernels(sets)) {
    auto routines = Napi::Array::New(env);
    for (const Routine *routine : allRoutines()) routines.Set(routines.Length(), routine->name);
    auto kernelSets = Napi::Array::New(env);
    for (int i = 0; i < setCount; i++) kernelSets.Set(kernelSets.Length(), sets[i]->name);
    DefineAddon(exports,
                {InstanceValue("routines", routines), InstanceValue("kernelSets", kernelSets),
                 InstanceMethod("useKernels", &Addon::useKernels),
                 InstanceMethod("run", &Addon::run), InstanceMethod("start", &Addon::start)});
  }

private:
  const Kernels *sets[MOST_KERNEL_SETS] = {};
  int setCount;
  const Kernels *kernels = sets[0];

  Napi::Value useKernels(const Napi::CallbackInfo &info) {
    int index = info[0].IsNumber() ? info[0].As<Napi::Number>().Int32Value() : -1;
    if (index < 0 || index >= setCount) return refuse(info.Env(), "no such kernel set");
    kernels = sets[index];
    return info.Env().Undefined();
  }

  Napi::Value run(const Napi::CallbackInfo &info) {
    Doubles request = doublesOf(info[0]), spare = doublesOf(info[1]);
    if (!request.data) return refuse(info.Env(), "run takes a request");
    Solve solve(Host{kernels, nullptr, nullptr}, request.data, request.length);
    if (solve.replyLength(false) > spare.length) return replyArrays(info.Env(), solve);
    solve.writeReply(spare.data);
    return info.Env().Undefined();
  }

  Napi::Value start(const Napi::CallbackInfo &info) { return startTask(info, kernels); }
};

Napi::Object initialize(Napi::Env env, Napi::Object exports) { return Addon::Init(env, exports); }

} // namespace
} // namespace symplect

using symplect::initialize;
NODE_API_MODULE(symplect, initialize)
