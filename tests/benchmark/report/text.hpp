#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace exprb::bench {

[[gnu::format(printf, 1, 2)]] std::string format(const char* pattern, ...);

std::vector<std::string> split(const std::string& text, char separator);

// Creates missing folders, and replaces the file in one step so that no reader sees half of it.
void writeFile(const std::filesystem::path& path, const std::string& content);

// Empty if the file does not exist.
std::string readFile(const std::filesystem::path& path);

}  // namespace exprb::bench
