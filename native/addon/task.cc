#include "addon/task.hpp"

#include "addon/values.hpp"

#include <atomic>
#include <memory>
#include <thread>

namespace symplect {
namespace {

struct Task;
void deliver(Napi::Env env, Napi::Function onProgress, Task *task, void *unused);
using Channel = Napi::TypedThreadSafeFunction<Task, void, deliver>;

struct Task {
  Napi::Reference<Napi::Float64Array> request;
  Napi::FunctionReference onReply;
  Channel channel;
  std::thread thread;
  std::shared_ptr<std::atomic<bool>> cancelled = std::make_shared<std::atomic<bool>>(false);
  std::atomic<double> progress{0};
  std::unique_ptr<Solve> solve;
  std::atomic<bool> finished{false};
};

bool keepGoing(void *context, double fraction) {
  auto *task = static_cast<Task *>(context);
  if (fraction >= task->progress + 0.01) {
    task->progress = fraction;
    task->channel.NonBlockingCall();
  }
  return !*task->cancelled;
}

// On the JavaScript thread, after progress and at the end.
void deliver(Napi::Env env, Napi::Function onProgress, Task *task, void * /*unused*/) {
  if (env == nullptr || task->onReply.IsEmpty()) return;
  if (!task->finished) {
    onProgress.Call({Napi::Number::New(env, task->progress)});
    return;
  }
  Napi::Value reply = task->solve ? replyArrays(env, *task->solve) : env.Undefined();
  if (env.IsExceptionPending()) env.GetAndClearPendingException();
  task->solve.reset();
  Napi::FunctionReference onReply = std::move(task->onReply);
  onReply.Call({reply});
}

// Also runs when the environment is torn down, while the request's memory is still there.
void retire(Napi::Env /*env*/, void * /*unused*/, Task *task) {
  *task->cancelled = true;
  if (task->thread.joinable()) task->thread.join();
  delete task;
}

} // namespace

Napi::Value startTask(const Napi::CallbackInfo &info, const Kernels *kernels) {
  Napi::Env env = info.Env();
  Doubles request = doublesOf(info[0]);
  if (!request.data || !info[1].IsFunction() || !info[2].IsFunction())
    return refuse(env, "start takes a request and two functions");

  auto *task = new Task;
  task->request = Napi::Persistent(info[0].As<Napi::Float64Array>());
  task->onReply = Napi::Persistent(info[2].As<Napi::Function>());
  task->channel = Channel::New(env, info[1].As<Napi::Function>(), "symplect", 0, 1, task, retire,
                               static_cast<void *>(nullptr));
  task->thread = std::thread([task, kernels, request] {
    task->solve.reset(new (std::nothrow)
                          Solve(Host{kernels, keepGoing, task}, request.data, request.length));
    task->finished = true;
    if (task->channel.NonBlockingCall() == napi_ok) task->channel.Release();
  });
  return Napi::Function::New(
      env, [cancelled = task->cancelled](const Napi::CallbackInfo &) { *cancelled = true; });
}

} // namespace symplect
