"""Speed against other solvers, and scale. `python -m benchmarks` prints the tables of docs/performance.md."""
