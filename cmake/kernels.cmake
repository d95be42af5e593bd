# Vector kernels, built once per instruction set.
