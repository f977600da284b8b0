#include "grid/field_output.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <limits>
#include <locale>

#include "grid/species_names.hpp"
#include "support/failure.hpp"

namespace exprb {
namespace {

constexpr std::string_view kSeriesExtension = ".pvd";

[[noreturn]] void failToWrite(const std::string& path, int error) {
  fail(ARK_ILL_INPUT, "path \"%.300s\" cannot be written: %s", path.c_str(), std::strerror(error));
}

// False if that fails; errno then has the cause.
template <typename Write>
bool tryToWrite(const std::string& path, const Write& write) {
  std::ofstream file;
  file.imbue(std::locale::classic());
  file.precision(std::numeric_limits<double>::max_digits10);
  file.open(path);
  if (!file) return false;
  write(file);
  file.close();
  return !file.fail();
}

// Writes in place, because the path may be a pipe or a device.
template <typename Write>
void writeFile(const std::string& path, const Write& write) {
  if (!tryToWrite(path, write)) failToWrite(path, errno);
}

// Leaves the old file as it is unless the new one is complete.
template <typename Write>
void replaceFile(const std::string& path, const Write& write) {
  const std::string partial = path + ".part";
  if (tryToWrite(partial, write) && std::rename(partial.c_str(), path.c_str()) == 0) return;
  const int error = errno;
  std::remove(partial.c_str());
  failToWrite(path, error);
}

std::vector<double> coordinatesAlong(const Box& box, std::size_t axis) {
  std::vector<double> x;
  for (std::ptrdiff_t k = 0; k < box.nodesAlong(axis); ++k) x.push_back(box.coordinate(axis, k));
  return x;
}

std::vector<double> valuesOf(const GridField& field, std::size_t species) {
  std::vector<double> values(field.box.nodes());
  for (std::size_t node = 0; node < values.size(); ++node) {
    values[node] = field.values[node * field.names.size() + species];
  }
  return values;
}

void writeLegacyGeometry(std::ostream& file, const Box& box) {
  const bool even = std::all_of(box.axes().begin(), box.axes().end(),
                                [](const Box::Axis& axis) { return axis.faces.empty(); });
  file << "DATASET " << (even ? "STRUCTURED_POINTS" : "RECTILINEAR_GRID") << "\nDIMENSIONS";
  for (std::size_t a = 0; a < Box::kAxes; ++a) file << ' ' << box.nodesAlong(a);
  if (even) {
    file << "\nORIGIN";
    for (const double x : box.position({})) file << ' ' << x;
    file << "\nSPACING";
    for (std::size_t a = 0; a < Box::kAxes; ++a)
      file << ' ' << (a < box.dimensions() ? box.width(a, 0) : 1);
    return;
  }
  for (std::size_t a = 0; a < Box::kAxes; ++a) {
    file << '\n' << "XYZ"[a] << "_COORDINATES " << box.nodesAlong(a) << " double";
    for (const double x : coordinatesAlong(box, a)) file << '\n' << x;
  }
}

std::string base64(const std::vector<unsigned char>& bytes) {
  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - at);
    std::uint32_t bits = 0;
    for (std::size_t k = 0; k < count; ++k) bits |= std::uint32_t{bytes[at + k]} << (16 - 8 * k);
    for (std::size_t k = 0; k < 4; ++k)
      text += k <= count ? kDigits[(bits >> (18 - 6 * k)) % 64] : '=';
  }
  return text;
}

// VTK's binary form: the number of bytes and then the values, little-endian, in base 64.
void writeXmlArray(std::ostream& file, const std::string& name, const std::vector<double>& values) {
  std::vector<unsigned char> bytes;
  const auto append = [&](std::uint64_t word) {
    for (int k = 0; k < 8; ++k) bytes.push_back(static_cast<unsigned char>(word >> (8 * k)));
  };
  append(values.size() * sizeof(double));
  for (const double value : values) {
    std::uint64_t word = 0;
    std::memcpy(&word, &value, sizeof(word));
    append(word);
  }
  file << R"(<DataArray type="Float64" Name=")" << asXmlAttribute(name) << R"(" NumberOfTuples=")"
       << values.size() << R"(" format="binary">)" << base64(bytes) << "</DataArray>\n";
}

void writeXmlHeader(std::ostream& file, const char* type) {
  file << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<VTKFile type=\"" << type
       << "\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n";
}

void writeXmlFrame(std::ostream& file, const GridField& field, double t) {
  std::string extent;
  for (std::size_t a = 0; a < Box::kAxes; ++a) {
    extent += (a == 0 ? "0 " : " 0 ") + std::to_string(field.box.nodesAlong(a) - 1);
  }
  writeXmlHeader(file, "RectilinearGrid");
  file << "<RectilinearGrid WholeExtent=\"" << extent << "\">\n<FieldData>\n";
  writeXmlArray(file, "TimeValue", {t});
  file << "</FieldData>\n<Piece Extent=\"" << extent << "\">\n<PointData Scalars=\""
       << asXmlAttribute(field.names[0]) << "\">\n";
  for (std::size_t i = 0; i < field.names.size(); ++i)
    writeXmlArray(file, field.names[i], valuesOf(field, i));
  file << "</PointData>\n<Coordinates>\n";
  for (std::size_t a = 0; a < Box::kAxes; ++a)
    writeXmlArray(file, {"xyz"[a]}, coordinatesAlong(field.box, a));
  file << "</Coordinates>\n</Piece>\n</RectilinearGrid>\n</VTKFile>\n";
}

// The fewest digits that give the number back.
std::string shortest(double number) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr};
}

std::string withoutFolder(const std::string& path) { return path.substr(path.rfind('/') + 1); }

}  // namespace

void writeCsv(const GridField& field, const std::string& path) {
  const Box& box = field.box;
  const std::size_t species = field.names.size();
  std::string header;
  for (std::size_t a = 0; a < box.dimensions(); ++a) header += {"xyz"[a], ','};
  for (std::size_t i = 0; i < species; ++i)
    header += asCsvField(field.names[i]) + (i + 1 < species ? ',' : '\n');
  // Spreadsheets need a byte order mark to read a file as UTF-8.
  const bool ascii =
      std::none_of(header.begin(), header.end(), [](char c) { return (c & 0x80) != 0; });
  writeFile(path, [&](std::ostream& file) {
    file << (ascii ? "" : "\xEF\xBB\xBF") << header;
    const double* u = field.values;
    for (const Box::Point& x : box.nodePositions()) {
      for (std::size_t a = 0; a < box.dimensions(); ++a) file << x[a] << ',';
      for (std::size_t i = 0; i < species; ++i) file << *u++ << (i + 1 < species ? ',' : '\n');
    }
  });
}

void writeVtk(const GridField& field, const std::string& path) {
  writeFile(path, [&](std::ostream& file) {
    file << "# vtk DataFile Version 3.0\nexprb\nASCII\n";
    writeLegacyGeometry(file, field.box);
    file << "\nPOINT_DATA " << field.box.nodes() << '\n';
    for (std::size_t i = 0; i < field.names.size(); ++i) {
      file << "SCALARS " << asLegacyVtkWord(field.names[i]) << " double\nLOOKUP_TABLE default\n";
      for (const double value : valuesOf(field, i)) file << value << '\n';
    }
  });
}

FrameSeries::FrameSeries(const std::string& path)
    : stem_(path.substr(0, path.rfind(kSeriesExtension))) {
  if (path.substr(stem_.size()) != kSeriesExtension) {
    fail(ARK_ILL_INPUT, "path \"%.300s\" does not end in .pvd", path.c_str());
  }
  if (!isPlainText(withoutFolder(path))) {
    fail(ARK_ILL_INPUT, "the file name in path is not UTF-8, or has a control character");
  }
}

void FrameSeries::add(const GridField& field, double t) {
  constexpr std::size_t kDigits = 6;  // Leading zeros keep a folder's listing in order.
  const std::string path = stem_ + std::string(kSeriesExtension);
  // ParaView would draw two frames of one time on top of each other.
  if (times_.count(t) > 0)
    fail(ARK_ILL_INPUT, "\"%.300s\" already has a frame at t = %g", path.c_str(), t);
  std::string number = std::to_string(times_.size());
  number.insert(0, kDigits - std::min(kDigits, number.size()), '0');
  const std::string frame = stem_ + '_' + number + ".vtr";
  std::string entries = entries_ + "<DataSet timestep=\"" + shortest(t) + "\" file=\"" +
                        asXmlAttribute(withoutFolder(frame)) + "\"/>\n";

  replaceFile(frame, [&](std::ostream& file) { writeXmlFrame(file, field, t); });
  replaceFile(path, [&](std::ostream& file) {
    writeXmlHeader(file, "Collection");
    file << "<Collection>\n" << entries << "</Collection>\n</VTKFile>\n";
  });
  times_.insert(t);
  entries_ = std::move(entries);
}

}  // namespace exprb
