"""The no-wait flow shop, solved as an asymmetric travelling salesman problem."""
