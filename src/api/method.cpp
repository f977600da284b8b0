// The choice of table, correction order and engine.

#include <exprb/exprbstep.h>

#include <algorithm>

#include "api/handle.hpp"

using namespace exprb;

namespace {

// More is taken for a mistake. The loops use no more than kMaxThreads of them.
constexpr int kMostThreadsAsked = 1024;

}  // namespace

int ExpRBStepSetTableName(void* mem, const char* name) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.setTable(tableNamed(required(name, "name"), "name"));
  });
}

int ExpRBStepSetOrder(void* mem, int order) {
  return guarded(mem, __func__, [&](Handle& handle) {
    handle.setTable(order <= 0 ? handle.defaultMethod().table
                               : tableOfOrder(std::clamp(order, 2, 6)));
  });
}

int ExpRBStepSetCorrectionOrder(void* mem, int p) {
  return guarded(mem, __func__, [&](Handle& handle) {
    requireBetween(p, -1, kMaxCorrectionOrder, "the correction order p");
    handle.setCorrectionOrder(p < 0 ? std::nullopt : std::optional(p));
  });
}

int ExpRBStepSetEngine(void* mem, const char* name) {
  return guarded(mem, __func__, [&](Handle& handle) {
    const std::optional<EngineKind> forced = engineOrAuto(required(name, "name"), "name");
    handle.editExponentialMethod().engine.forced = forced;
  });
}

int ExpRBStepGetNumEngineCalls(void* mem, const char* name, long int* ncalls) {
  return getValue(mem, __func__, ncalls, [&](Integrator& integrator) {
    return integrator.work().engine_calls[indexOf(engineNamed(required(name, "name"), "name"))];
  });
}

int ExpRBStepSetMaxKrylovDim(void* mem, int dimension) {
  return guarded(mem, __func__, [&](Handle& handle) {
    requireBetween(dimension, kMinKrylovDimension, kMaxKrylovDimension, "dimension");
    handle.integrator.editMethod().engine.max_krylov_dimension = dimension;
  });
}

int ExpRBStepSetNumThreads(void* mem, int threads) {
  return guarded(mem, __func__, [&](Handle& handle) {
    requireBetween(threads, 1, kMostThreadsAsked, "threads");
    handle.integrator.editMethod();
    handle.integrator.space().setThreads(threads);
  });
}
