"""The parts of the compiler that both back ends share: the linker, the types and some primitives."""
