#include "grid/species_names.hpp"

#include <algorithm>
#include <array>

#include "support/failure.hpp"

namespace exprb {
namespace {

// VTK reads legacy names of up to 255 bytes, and escaping triples a byte.
constexpr std::size_t kMaxNameBytes = 80;

// Removes the first character from UTF-8 text and returns it, or returns 0 if it is malformed.
char32_t takeCharacter(std::string_view& text) {
  constexpr std::array<char32_t, 4> kLeastOfLength = {0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(text[0]);
  const std::size_t more = lead < 0x80 ? 0 : lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
  if ((lead >= 0x80 && lead < 0xC0) || lead >= 0xF8 || more >= text.size()) return 0;
  char32_t code = more == 0 ? lead : lead & (0x3FU >> more);
  for (const char byte : text.substr(1, more)) {
    if ((byte & 0xC0) != 0x80) return 0;
    code = code << 6 | static_cast<char32_t>(byte & 0x3F);
  }
  text.remove_prefix(more + 1);
  return code >= kLeastOfLength[more] ? code : 0;
}

bool namesMonth(std::string_view letters) {
  constexpr std::array<std::string_view, 12> kMonths = {
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  return letters.size() >= 3 && std::any_of(kMonths.begin(), kMonths.end(), [&](auto month) {
           return month.substr(0, letters.size()) == letters;
         });
}

// Whether a spreadsheet would read the text as a formula, an error, a truth value, a number, a date
// or a time. Genes such as SEPT2 and OCT4 are dates to it.
bool looksLikeValue(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  if (text.find_first_of("=+-@#") == 0) return true;
  std::string letters;  // All but the characters of numbers, in lower case.
  for (const char c : text) {
    if (std::string_view("0123456789.,:/%$()+- ").find(c) != std::string_view::npos) continue;
    letters += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  const std::size_t digit = text.find_first_of("0123456789");
  if (digit == std::string_view::npos) return letters == "true" || letters == "false";
  const bool has_suffix = digit < text.find_first_of("eEaApP") &&
                          (letters == "e" || letters == "am" || letters == "pm");
  return letters.empty() || has_suffix || namesMonth(letters);
}

}  // namespace

void SpeciesNames::set(std::size_t species, std::string_view name) {
  if (name.empty() || name.size() > kMaxNameBytes) {
    fail(ARK_ILL_INPUT, "name has %zu bytes, not 1 to %zu", name.size(), kMaxNameBytes);
  }
  if (!isPlainText(name)) fail(ARK_ILL_INPUT, "name is not UTF-8, or has a control character");
  const std::string text(name);
  if (name.size() == 1 && std::string_view("xyz").find(name) < dimensions_) {
    fail(ARK_ILL_INPUT, "name \"%s\" is that of a coordinate", text.c_str());
  }
  const auto other =
      static_cast<std::size_t>(std::find(given_.begin(), given_.end(), text) - given_.begin());
  if (other < given_.size() && other != species) {
    fail(ARK_ILL_INPUT, "name \"%s\" is that of species %zu", text.c_str(), other);
  }
  given_[species] = text;
}

std::vector<std::string> SpeciesNames::all() const {
  std::vector<std::string> names = given_;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!names[i].empty()) continue;
    names[i] = "u" + std::to_string(i);
    if (std::find(given_.begin(), given_.end(), names[i]) != given_.end()) {
      fail(ARK_ILL_INPUT, "species %zu needs a name, since another is called \"%s\"", i,
           names[i].c_str());
    }
  }
  return names;
}

bool isPlainText(std::string_view text) {
  while (!text.empty()) {
    const char32_t code = takeCharacter(text);
    const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    const bool surrogate = code >= 0xD800 && code < 0xE000;
    if (control || surrogate || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF) return false;
  }
  return true;
}

// Quotes do not stop a spreadsheet from evaluating a field, but an apostrophe in front does.
std::string asCsvField(const std::string& text) {
  std::string plain = looksLikeValue(text) ? "'" + text : text;
  if (plain.find_first_of(",;\"' ") == std::string::npos) return plain;
  std::string quoted = "\"";
  for (const char c : plain) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string asXmlAttribute(const std::string& text) {
  std::string escaped;
  for (const char c : text) {
    const bool special = std::string_view("&<>\"'").find(c) != std::string_view::npos;
    escaped += special ? "&#" + std::to_string(int{c}) + ';' : std::string(1, c);
  }
  return escaped;
}

// VTK's reader turns %XX back into a byte.
std::string asLegacyVtkWord(const std::string& text) {
  constexpr std::string_view kHex = "0123456789ABCDEF";
  std::string escaped;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte > ' ' && byte < 0x7F && c != '%' && c != '"') {
      escaped += c;
    } else {
      escaped += {'%', kHex[byte / 16], kHex[byte % 16]};
    }
  }
  return escaped;
}

}  // namespace exprb
