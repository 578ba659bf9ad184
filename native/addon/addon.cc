// What the addon exports; lib/core/native.ts has the types.
#include "addon/channel.hpp"
#include "addon/values.hpp"

#include <thread>

namespace symplect {
namespace {

// Ends a synchronous solve when its worker is terminated, which would otherwise wait for it.
struct TerminationWatch {
  static constexpr unsigned CHECKPOINTS_PER_LOOK = 16;

  napi_env env;
  std::thread::id thread = std::this_thread::get_id();
  unsigned checkpoints = 0;

  static bool keepGoing(void *context, double /*fraction*/) {
    auto *watch = static_cast<TerminationWatch *>(context);
    return watch->thread != std::this_thread::get_id() ||
           ++watch->checkpoints % CHECKPOINTS_PER_LOOK != 0 || !isTerminating(watch->env);
  }
};

template <typename Named>
napi_property_descriptor names(napi_env env, const char *key, const Named *const *items,
                               size_t count) {
  napi_value list = Napi::Array::New(env);
  for (uint32_t i = 0; i < count; i++)
    napi_set_element(env, list, i, Napi::String::New(env, items[i]->name));
  return {key, nullptr, nullptr, nullptr, nullptr, list, napi_enumerable, nullptr};
}

// One for each environment that loads the addon.
class Addon {
public:
  void define(napi_env env, napi_value exports) {
    const napi_property_descriptor properties[] = {
        names(env, "routines", allRoutines().data(), allRoutines().size()),
        names(env, "kernelSets", sets, setCount),
        method<&Addon::useKernels>("useKernels", this),
        method<&Addon::refuseAllocation>("refuseAllocation", this),
        method<&Addon::preferHugePages>("preferHugePages", this),
        method<&Addon::run>("run", this),
        method<&Addon::open>("openChannel", this),
    };
    napi_define_properties(env, exports, std::size(properties), properties);
  }

private:
  const Kernels *sets[MOST_KERNEL_SETS] = {};
  size_t setCount = size_t(available_kernels(sets));
  Setup setup{sets[0], 0};

  Napi::Value useKernels(Info info) {
    double index = numberOf(info.Env(), info[0]);
    if (!(index >= 0 && index < double(setCount))) return refuse(info.Env(), "no such kernel set");
    setup.kernels = sets[size_t(index)];
    return {};
  }

  Napi::Value refuseAllocation(Info info) {
    double which = numberOf(info.Env(), info[0]);
    setup.refusedAllocation = which >= 1 && which < 0x1p32 ? size_t(which) : 0;
    return {};
  }

  Napi::Value preferHugePages(Info info) {
    Doubles array = doublesOf(info.Env(), info[0]);
    prefer_huge_pages(array.data, array.length * sizeof(double));
    return {};
  }

  Napi::Value run(Info info) {
    Napi::Env env = info.Env();
    Doubles request = doublesOf(env, info[0]), spare = doublesOf(env, info[1]);
    if (!request.data) return refuse(env, "run takes a request");
    TerminationWatch watch{env};
    Solve solve(setup, TerminationWatch::keepGoing, &watch, request.data, request.length, true);
    if (solve.replyLength(false) <= spare.length) {
      solve.writeReply(spare.data);
      return {};
    }
    ArrayList arrays(env, info[2]);
    Attach attach = [](void *list, Index count) {
      return static_cast<ArrayList *>(list)->append(size_t(count));
    };
    // A failure leaves an exception pending.
    if (double *reply = arrays.append(solve.replyLength(true)))
      solve.writeReply(reply, attach, &arrays);
    return {env, arrays.value()};
  }

  Napi::Value open(Info info) { return openChannel(info, setup); }
};

} // namespace
} // namespace symplect

NAPI_MODULE_INIT() {
  using symplect::Addon;
  auto *addon = new Addon;
  auto destroy = [](napi_env, void *data, void *) { delete static_cast<Addon *>(data); };
  napi_set_instance_data(env, addon, destroy, nullptr);
  addon->define(env, exports);
  return exports;
}
