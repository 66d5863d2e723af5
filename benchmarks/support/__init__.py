"""What the speed benchmarks and the evaluation share."""
