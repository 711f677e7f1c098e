"""The linear model of a block, and its MPS file."""
