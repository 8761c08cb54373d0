# Kernels that give scikit-image's own results.
