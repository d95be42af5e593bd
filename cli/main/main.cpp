#include "geesim/main.hpp"

int main(int argc, char** argv) { return geesim::run_command_line(argc, argv); }
