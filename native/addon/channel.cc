#include "addon/channel.hpp"

#include "addon/scheduler.hpp"
#include "addon/values.hpp"

#include <algorithm>
#include <deque>
#include <unordered_map>

namespace symplect {
namespace {

using Id = uint64_t;

// Which tasks have news. Any thread posts, and the JavaScript thread collects.
class Mailbox {
public:
  struct News {
    Id id;
    bool finished;
  };

  napi_threadsafe_function bell = nullptr;

  // The bell is rung under the lock, so that the mailbox outlasts the call.
  void post(News item) {
    std::lock_guard lock(mutex);
    news.push_back(item);
    posted.notify_one();
    if (!rung) napi_call_threadsafe_function(bell, nullptr, napi_tsfn_nonblocking);
    rung = true;
  }

  // The bell stays silent until this has once returned false.
  bool collect(News &item) {
    std::lock_guard lock(mutex);
    rung = !news.empty();
    if (rung) item = takeFirst();
    return rung;
  }

  News await() {
    std::unique_lock lock(mutex);
    posted.wait(lock, [this] { return !news.empty(); });
    return takeFirst();
  }

private:
  News takeFirst() {
    News first = news.front();
    news.pop_front();
    return first;
  }

  std::mutex mutex;
  std::condition_variable posted;
  std::deque<News> news;
  bool rung = false;
};

struct Submission final : Task {
  using Task::Task;

  void progressed() override {
    if (watched) mailbox->post({id, false});
  }
  void finished() override { mailbox->post({id, true}); }

  Id id = 0;
  Mailbox *mailbox = nullptr;
  bool watched = false;
  bool collected = false; // the news that it is finished, that is
  Scheduler::Ticket ticket;
  Napi::Reference<Napi::Value> requests; // keeps their memory
};

bool readLimits(Info info, size_t first, Limits &limits) {
  double cores = numberOf(info.Env(), info[first]), bytes = numberOf(info.Env(), info[first + 1]);
  if (!(cores >= 1 && cores <= 1024 && bytes > 0)) return false;
  limits = {int(cores), bytes};
  return true;
}

class Channel {
public:
  Channel(const Setup &chosen, Limits limits)
      : setup(chosen), scheduler(Scheduler::shared(limits)) {}

  ~Channel() {
    size_t unfinished = 0;
    for (auto &[id, task] : tasks)
      unfinished += !task->collected && !scheduler->cancel(task.get(), task->ticket);
    while (unfinished > 0) unfinished -= mailbox.await().finished;
  }

  bool connect(napi_env env, napi_value onNews) {
    napi_value name = nullptr;
    napi_create_string_utf8(env, "symplect", NAPI_AUTO_LENGTH, &name);
    return napi_create_threadsafe_function(env, onNews, nullptr, name, 0, 1, nullptr, nullptr,
                                           nullptr, nullptr, &mailbox.bell) == napi_ok &&
           napi_unref_threadsafe_function(env, mailbox.bell) == napi_ok;
  }

  Napi::Value submit(Info info) {
    Napi::Env env = info.Env();
    Doubles requests = doublesOf(env, info[0]);
    double delay = numberOf(env, info[1]);
    if (!Task::areRequests(requests.data, requests.length) || !(delay >= 0 && delay < 0x1p32))
      return refuse(env, "submit takes requests and a delay");
    auto task = std::make_unique<Submission>(setup, requests.data, requests.length);
    Id id = task->id = ++lastId;
    task->mailbox = &mailbox;
    task->watched = info[2].IsBoolean() && info[2].As<Napi::Boolean>().Value();
    task->requests = Napi::Persistent(info[0]);
    if (!scheduler->submit(task.get(), uint64_t(delay), task->ticket)) return {};
    // The event loop lives while there are tasks.
    if (tasks.empty()) napi_ref_threadsafe_function(env, mailbox.bell);
    tasks.emplace(id, std::move(task));
    return Napi::Number::New(env, double(id));
  }

  Napi::Value cancel(Info info) {
    Submission *task = find(info);
    if (task && (task->collected || scheduler->cancel(task, task->ticket)))
      forget(info.Env(), *task);
    return {};
  }

  Napi::Value nextNews(Info info) {
    Mailbox::News news{};
    while (mailbox.collect(news)) {
      auto found = tasks.find(news.id);
      if (found == tasks.end()) continue;
      Submission &task = *found->second;
      task.collected = news.finished;
      if (!task.isCancelled()) return Napi::Number::New(info.Env(), double(news.id));
      if (news.finished) forget(info.Env(), task);
    }
    return {};
  }

  Napi::Value progress(Info info) {
    Submission *task = find(info);
    if (!task || task->collected) return {};
    return Napi::Number::New(info.Env(), task->progress());
  }

  Napi::Value take(Info info) {
    Submission *found = find(info);
    if (!found || !found->collected) return refuse(info.Env(), "take needs a finished task");
    std::unique_ptr<Submission> task = forget(info.Env(), *found);
    ArrayList arrays(info.Env(), info[1]);
    for (const Words &words : task->output()) {
      if (words.size() == 0) break;
      double *target = arrays.append(words.size());
      if (!target) return {};
      std::copy_n(words.data(), words.size(), target);
    }
    return {info.Env(), arrays.value()};
  }

  Napi::Value setLimits(Info info) {
    Limits limits{};
    if (!readLimits(info, 0, limits)) return refuse(info.Env(), "setLimits takes two numbers");
    scheduler->setLimits(limits);
    return {};
  }

  Napi::Value state(Info info) {
    Doubles out = doublesOf(info.Env(), info[0]);
    if (out.length != 4) return refuse(info.Env(), "state takes room for four numbers");
    auto [limits, running, waiting] = scheduler->state();
    out.data[0] = limits.concurrency;
    out.data[1] = limits.memoryBudget;
    out.data[2] = double(running);
    out.data[3] = double(waiting);
    return {};
  }

private:
  Submission *find(Info info) {
    double id = numberOf(info.Env(), info[0]);
    auto found = id >= 0 && id <= double(lastId) ? tasks.find(Id(id)) : tasks.end();
    return found == tasks.end() ? nullptr : found->second.get();
  }

  std::unique_ptr<Submission> forget(napi_env env, const Submission &task) {
    auto node = tasks.extract(task.id);
    if (tasks.empty()) napi_unref_threadsafe_function(env, mailbox.bell);
    return std::move(node.mapped());
  }

  const Setup &setup;
  Mailbox mailbox;
  std::unordered_map<Id, std::unique_ptr<Submission>> tasks;
  Id lastId = 0;
  std::shared_ptr<Scheduler> scheduler;
};

} // namespace

Napi::Value openChannel(Info info, const Setup &setup) {
  Napi::Env env = info.Env();
  Limits limits{};
  if (!info[0].IsFunction() || !readLimits(info, 1, limits))
    return refuse(env, "openChannel takes a function and two numbers");
  auto owned = std::make_unique<Channel>(setup, limits);
  if (!owned->connect(env, info[0])) return {};

  // Hooks run in reverse order, so this one stops the tasks before Node takes down their bell.
  Channel *channel = owned.release();
  napi_add_env_cleanup_hook(
      env, [](void *self) { delete static_cast<Channel *>(self); }, channel);

  const napi_property_descriptor functions[] = {
      method<&Channel::submit>("submit", channel),
      method<&Channel::cancel>("cancel", channel),
      method<&Channel::nextNews>("nextNews", channel),
      method<&Channel::progress>("progress", channel),
      method<&Channel::take>("take", channel),
      method<&Channel::setLimits>("setLimits", channel),
      method<&Channel::state>("state", channel),
  };
  Napi::Object result = Napi::Object::New(env);
  napi_define_properties(env, result, std::size(functions), functions);
  return result;
}

} // namespace symplect
