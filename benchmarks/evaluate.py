"""Measure the accuracy on recordings: python benchmarks/evaluate.py [PATTERN...] [--help]."""

import os

if __name__ == "__main__":
    # Each core gets a process, so BLAS must not start threads. It reads this when NumPy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    from evaluation.command import main

    main()
