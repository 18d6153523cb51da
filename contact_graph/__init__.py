"""The floor under the algorithm packages: array types, the CSR graph, kernels and workers."""
