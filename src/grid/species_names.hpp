#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace exprb {

// The names of a grid's species in its output.
class SpeciesNames {
 public:
  SpeciesNames(std::size_t species, std::size_t dimensions)
      : given_(species), dimensions_(dimensions) {}

  // Refuses (ARK_ILL_INPUT) a name that is not text, or that another column has been given.
  void set(std::size_t species, std::string_view name);
  // With the defaults u0, u1, ... Refuses a given name that is still another species' default.
  std::vector<std::string> all() const;

 private:
  std::vector<std::string> given_;
  std::size_t dimensions_;
};

// Whether the bytes are UTF-8 without control characters, which XML can hold.
bool isPlainText(std::string_view text);

// Text as each format needs it.
std::string asCsvField(const std::string& text);
std::string asXmlAttribute(const std::string& text);
std::string asLegacyVtkWord(const std::string& text);

}  // namespace exprb
