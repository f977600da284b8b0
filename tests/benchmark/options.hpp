#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "benchmark/exprb_method.hpp"
#include "benchmark/wide/variation.hpp"

namespace exprb::bench {

enum class PeerTimes { kRetime, kSearch, kSaved };

// The command line; kUsage explains each member.
struct Options {
  std::string mode;
  std::vector<std::string> problems;  // Empty: those of the mode.
  std::vector<double> targets;        // Loosest first. Empty: those of the mode.
  std::vector<double> tolerances;
  std::vector<std::string> peers;
  PeerTimes peer_times = PeerTimes::kRetime;
  std::string peer_solver;
  ExprbSettings exprb;
  Instance instance{1};
  int count = 10;
  double limit = 120;
  double repeat_seconds = 0.3;
  bool verbose = false;
  std::filesystem::path cache;
  std::filesystem::path docs;

  // Only a whole race of exprb's defaults against peers timed beside it may go into the manual.
  bool isPublishable() const;
};

extern const char* const kUsage;

// Throws std::invalid_argument.
Options parseOptions(const std::vector<std::string>& arguments);

template <typename Value>
std::vector<Value> givenOr(const std::vector<Value>& given, const std::vector<Value>& fallback) {
  return given.empty() ? fallback : given;
}

}  // namespace exprb::bench
