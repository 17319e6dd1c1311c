import os

# Tests run a process to a core, and the matrices are small: more BLAS threads would only contend.
os.environ.setdefault("OMP_NUM_THREADS", "1")
