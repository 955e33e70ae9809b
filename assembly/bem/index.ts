// The kernels of boundary elements.
