#pragma once

#include <optional>

#include "benchmark/subject.hpp"
#include "benchmark/wide/layouts.hpp"

namespace exprb::bench {

// A problem of the wide benchmark. exprb runs it through the drop-in.
class WideSubject : public Subject {
 public:
  explicit WideSubject(WideProblem problem);

  std::string key() const override;
  std::string kind() const override { return problem_.kind; }
  Index size() const override { return problem_.size(); }
  double loosestTolerance() const override { return 1e-2; }
  Reference reference(const std::filesystem::path& cache) const override;
  double errorOf(const std::vector<double>& y, const std::vector<double>& reference) const override;
  bool suits(const std::string& peer) const override;
  std::vector<Choice> choices(const std::string& integrator) const override;
  Method peer(const std::string& name, const PeerSettings& settings) const override;
  Method exprb(const ExprbSettings& settings) const override;

 private:
  WideProblem problem_;
  Layouts layouts_;
  std::unique_ptr<Model> linear_part_;  // These two only if IMEX methods apply.
  std::optional<Layouts> linear_layouts_;
};

}  // namespace exprb::bench
