#pragma once

#include <map>
#include <string>
#include <vector>

#include "benchmark/problems/problem.hpp"
#include "benchmark/run.hpp"

namespace exprb::bench {

// The value of each setting of a peer, such as {"order", "5"} or {"solver", "klu"}.
using PeerSettings = std::map<std::string, std::string>;

// The values worth trying for one setting; the search starts from the first.
struct Choice {
  std::string setting;
  std::vector<std::string> values;
};

inline constexpr const char* kArkode = "ARKODE";
inline constexpr const char* kCvode = "CVODE";
inline constexpr const char* kImEx = "IMEX";
inline constexpr const char* kLsrk = "LSRK";

// Those that apply to every problem.
inline std::vector<std::string> peerNames() { return {kArkode, kCvode}; }

std::vector<Choice> choicesFor(const std::string& peer, const Problem& problem);

PeerSettings firstOf(const std::vector<Choice>& choices);

// Changes one setting, and with the order also the interpolant that suits it.
PeerSettings withValue(PeerSettings settings, const std::string& setting, const std::string& value);

// ARKStep's DIRK methods or CVODE's BDF methods, by Newton's method with the analytic Jacobian.
Method peerMethod(const Problem& problem, const std::string& peer, const PeerSettings& settings);

// To and from the form "order=5,solver=klu".
std::string toText(const PeerSettings& settings);
PeerSettings settingsFromText(const std::string& text);

}  // namespace exprb::bench
