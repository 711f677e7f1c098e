"""What any layer may need: kernels, time, threads, errors, wording, output files and workers."""
