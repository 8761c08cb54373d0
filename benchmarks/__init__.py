"""Speed and quality beside the peers. Run ``python -m benchmarks --help`` in the checkout."""
