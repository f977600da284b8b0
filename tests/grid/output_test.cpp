#include <gtest/gtest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <locale>
#include <sstream>

#include "grid/manufactured.hpp"

namespace exprb::test {
namespace {

struct GermanNumbers : std::numpunct<char> {
  char do_decimal_point() const override { return ','; }
  char do_thousands_sep() const override { return '.'; }
  std::string do_grouping() const override { return "\3"; }
};

// Every test runs in a locale with a decimal comma.
class GridOutput : public testing::Test {
 protected:
  void SetUp() override { std::filesystem::create_directories(folder); }
  void TearDown() override {
    std::filesystem::remove_all(folder);
    std::locale::global(old_locale);
  }

  std::string contentsOf(const std::string& name) const {
    std::ostringstream text;
    text << std::ifstream(folder + name).rdbuf();
    return text.str();
  }

  std::string csvWithName(const char* name) {
    grid.setSpeciesName(0, name);
    grid.writeCsv(u, folder + "u.csv");
    return contentsOf("u.csv");
  }

  std::locale old_locale = std::locale::global(std::locale(std::locale(), new GermanNumbers));
  std::string folder = testing::TempDir() + "grid_output_" + std::to_string(getpid()) + "/";
  Grid grid{{{1, 0, 1}}, 2};
  Eigen::VectorXd u = Eigen::Vector2d(1, 1234.5);
};

TEST_F(GridOutput, KeepsNamesAsTextInCsv) {
  const auto with = [](const std::string& field) { return "x," + field + ",u1\n0.5,1,1234.5\n"; };
  for (const char* name : {"Ca2+", "13C", "E2", "PM2.5", "Mg2", "May"})
    EXPECT_EQ(csvWithName(name), with(name));
  EXPECT_EQ(csvWithName("a,\"b\""), with("\"a,\"\"b\"\"\""));
  for (const std::string name : {"=1+1", "+A1", "-A1", "@SUM(A1)", " =A1", "1e5", "1/2", "SEPT2",
                                 "1-mar", "True", "#N/A", "(5)", "3 pm"})
    EXPECT_EQ(csvWithName(name.c_str()), with("\"'" + name + '"'));
  EXPECT_EQ(csvWithName("θ"), "\xEF\xBB\xBF" + with("θ"));
}

TEST_F(GridOutput, EscapesNamesAndListsUnevenNodesInVtk) {
  grid.setSpeciesName(1, "θ 5%");
  grid.setFaces(0, Eigen::Vector2d(1, 2));
  grid.writeVtk(u, folder + "u.vtk");
  EXPECT_EQ(contentsOf("u.vtk"),
            "# vtk DataFile Version 3.0\nexprb\nASCII\nDATASET RECTILINEAR_GRID\nDIMENSIONS 1 1 1\n"
            "X_COORDINATES 1 double\n1.5\nY_COORDINATES 1 double\n0\nZ_COORDINATES 1 double\n0\n"
            "POINT_DATA 1\nSCALARS u0 double\nLOOKUP_TABLE default\n1\n"
            "SCALARS %CE%B8%205%25 double\nLOOKUP_TABLE default\n1234.5\n");
}

TEST_F(GridOutput, RefusesNamesThatAreNotTextOrNotDistinct) {
  for (const char* name : {"a\nb", "\t", "\xE9", "\xC0\xAF", "\xED\xA0\x80", "\xF4\x90\x80\x80"})
    EXPECT_ERROR(grid.setSpeciesName(0, name), "not UTF-8, or has a control character");
  EXPECT_ERROR(grid.setSpeciesName(0, ""), "0 bytes");
  EXPECT_ERROR(grid.setSpeciesName(0, std::string(81, 'a')), "81 bytes");
  EXPECT_ERROR(grid.setSpeciesName(2, "a"), "species = 2");
  EXPECT_ERROR(grid.setSpeciesName(0, "x"), "that of a coordinate");
  EXPECT_ERROR(csvWithName("u1"), "species 1 needs a name");
  EXPECT_ERROR(grid.setSpeciesName(1, "u1"), "that of species 0");
  grid.setSpeciesName(1, "u2");
  EXPECT_EQ(csvWithName("u1").substr(0, 8), "x,u1,u2\n");
}

TEST_F(GridOutput, ListsFramesWithTheirTimes) {
  grid.setSpeciesName(0, "<a & \"b\">");
  grid.writeFrame(u, 0.1, folder + "a&b.pvd");
  grid.writeFrame(u, 7, folder + "other.pvd");
  grid.writeFrame(u, 1234.5, folder + "a&b.pvd");
  EXPECT_PRED_FORMAT2(testing::IsSubstring,
                      "<Collection>\n<DataSet timestep=\"0.1\" file=\"a&#38;b_000000.vtr\"/>\n"
                      "<DataSet timestep=\"1234.5\" file=\"a&#38;b_000001.vtr\"/>\n</Collection>",
                      contentsOf("a&b.pvd"));
  // The bytes of the count 8 and of the number 1.
  EXPECT_PRED_FORMAT2(testing::IsSubstring,
                      "Name=\"&#60;a &#38; &#34;b&#34;&#62;\" NumberOfTuples=\"1\" "
                      "format=\"binary\">CAAAAAAAAAAAAAAAAADwPw==<",
                      contentsOf("a&b_000001.vtr"));
}

TEST_F(GridOutput, LosesNoFrameWhenAWriteFails) {
  const std::string path = folder + "run.pvd";
  grid.writeFrame(u, 0, path);
  const std::string list = contentsOf("run.pvd");
  const std::string frame = contentsOf("run_000000.vtr");

  EXPECT_ERROR(grid.writeFrame(u, 0, path), "already has a frame at t = 0");
  EXPECT_ERROR(grid.writeFrame(u, NAN, path), "not finite");
  EXPECT_ERROR(grid.writeFrame(u, 1, folder + "run.vtk"), "does not end in .pvd");
  EXPECT_ERROR(grid.writeFrame(u, 1, folder + "missing/run.pvd"), "No such file or directory");

  // A limit on the size of files stands in for a full disk.
  rlimit limit{};
  getrlimit(RLIMIT_FSIZE, &limit);
  const rlimit small{100, limit.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const std::string message = messageOf([&] { grid.writeFrame(u, 1, path); });
  setrlimit(RLIMIT_FSIZE, &limit);
  std::signal(SIGXFSZ, handler);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "run_000001.vtr\" cannot be written", message);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder), {}), 2);

  std::filesystem::create_directories(path + ".part/obstacle");
  EXPECT_ERROR(grid.writeFrame(u, 1, path), "run.pvd\" cannot be written");
  std::filesystem::remove_all(path + ".part");

  EXPECT_EQ(contentsOf("run.pvd"), list);
  EXPECT_EQ(contentsOf("run_000000.vtr"), frame);
  grid.writeFrame(u, 1, path);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "\"1\" file=\"run_000001.vtr\"/>\n</",
                      contentsOf("run.pvd"));
}

}  // namespace
}  // namespace exprb::test
