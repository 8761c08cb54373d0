# The methods: steps for the engine, and kernels with loops of their own.
