/* linking_host SCENARIO: runs a scenario of the library that it is linked with. */
int runScenario(const char* name);

int main(int argc, char** argv) { return argc == 2 ? runScenario(argv[1]) : 2; }
