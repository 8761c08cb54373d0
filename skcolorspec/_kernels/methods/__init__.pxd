# The methods: kernels for the engine, and others with loops of their own.
