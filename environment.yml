# All that the library, its examples and its tests need, without root. docs/install.md has the steps.
name: exprb
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake >=3.21
  - ninja
  - pkg-config
  - sundials 7.9.*
  - suitesparse
  - eigen 3.4.*
  - gtest
