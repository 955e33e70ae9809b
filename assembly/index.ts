// Every export has a twin of the same name in src/kernels/twins, which documents its arguments.
export * from "./dense/vector";
export * from "./dense/gemm";
export * from "./dense/panel";
export * from "./dense/banded";
export * from "./sparse/csr";
export * from "./sparse/product";
export * from "./sparse/fronts";
export * from "./splines/coxDeBoor";
export * from "./forms/tape";
export * from "./forms/contract";
export * from "./forms/tensor";
export * from "./forms/cells";
export * from "./forms/points";
export * from "./dense/columns";
export * from "./sparse/ilu";
export * from "./sparse/relax";
export * from "./bem/index";
