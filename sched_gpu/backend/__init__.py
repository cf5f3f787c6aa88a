"""Operations on whole populations, for whichever back end runs the kernels."""
