#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "benchmark/exprb_method.hpp"
#include "benchmark/peers/peers.hpp"
#include "benchmark/problems/reference.hpp"
#include "benchmark/wide/variation.hpp"

namespace exprb::bench {

// A problem as the modes see it: the ways to integrate it, and the measure of their error.
class Subject {
 public:
  virtual ~Subject() = default;

  // Tells this problem on this mesh from all others, in the names of files.
  virtual std::string key() const = 0;
  virtual std::string kind() const = 0;
  virtual Index size() const = 0;
  virtual double loosestTolerance() const = 0;

  virtual Reference reference(const std::filesystem::path& cache) const = 0;
  virtual double errorOf(const std::vector<double>& y,
                         const std::vector<double>& reference) const = 0;

  virtual bool suits(const std::string& peer) const { return peer == kArkode || peer == kCvode; }

  // The settings worth trying. The first choice is that of the linear solver.
  virtual std::vector<Choice> choices(const std::string& integrator) const = 0;

  // The subject must outlive both.
  virtual Method peer(const std::string& name, const PeerSettings& settings) const = 0;
  virtual Method exprb(const ExprbSettings& settings) const = 0;
};

// A problem of either benchmark. Those on structured grids take no seed.
std::unique_ptr<Subject> makeSubject(const std::string& name, Instance instance);

}  // namespace exprb::bench
