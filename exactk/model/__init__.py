"""The linear model of a block, and the engines that solve it: CP-SAT, and the LP with its cuts."""
