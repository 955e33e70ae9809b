// The kernels of boundary elements.
export {};
