// The plain twins of the kernels in assembly/, which define the interface. Arrays are byte addresses in the heap:
// `address >>> 3` indexes doubles and `address >>> 2` integers. Dense matrices are stored by columns.
// The twins in bem/ are not listed here, since they are loaded with the boundary elements.
export * from "./vector.js";
export * from "./dense.js";
export * from "./banded.js";
export * from "./csr.js";
export * from "./product.js";
export * from "./fronts.js";
export * from "./coxDeBoor.js";
export * from "./tape.js";
export * from "./tensor.js";
export * from "./cells.js";
export * from "./points.js";
export * from "./columns.js";
export * from "./ilu.js";
export * from "./relax.js";
