"""The kernel language, its linker and its cache, and what a back end is. It knows no kind of shop."""
