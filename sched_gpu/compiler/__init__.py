"""What the CPU and GPU compilers share: the types of compiled steps, and the linker."""
