/** The papers whose tables are recomputed, by authors, title and year. docs/papers.md has a section on each. */
export const PAPERS = {
  adaptivity:
    'Buffa, Gantner, Giannelli, Praetorius and Vázquez, "Mathematical foundations of adaptive isogeometric analysis" (2022)',
  c1: 'Bracco, Giannelli, Kapl and Vázquez, "Adaptive isogeometric methods with C1 (truncated) hierarchical splines on planar multi-patch domains" (2023)',
  cahnHilliard:
    'Bracco, Giannelli, Reali, Torre and Vázquez, "Adaptive isogeometric phase-field modeling of the Cahn-Hilliard equation: suitably graded hierarchical refinement and coarsening on multi-patch geometries" (2023)',
  subdivision:
    'Wei, Li, Zhang and Hughes, "Tuned hybrid nonuniform subdivision surfaces with optimal convergence rates" (2021)',
  gaps: 'Hofer, Langer and Toulopoulos, "Discontinuous Galerkin isogeometric analysis of elliptic diffusion problems on segmentations with gaps" (2016)',
  ieti: 'Kleiss, Pechstein, Jüttler and Tomar, "IETI - Isogeometric Tearing and Interconnecting" (2012)',
  bddc: 'Hofer and Langer, "Dual-primal isogeometric tearing and interconnecting solvers for large-scale systems of multipatch continuous Galerkin IgA equations" (2015)',
  majorants: 'Kleiss, "Efficient solution strategies in isogeometric analysis" (2013)',
  biharmonic:
    'Zulehner, "The Ciarlet-Raviart method for biharmonic problems on general polygonal domains: mapping properties and preconditioning" (2013)',
  slabs:
    'Langer, Neumüller and Toulopoulos, "Multipatch space-time isogeometric analysis of parabolic diffusion problems" (2017)',
  bubbles: 'Toulopoulos, "Stabilized space-time finite element methods of parabolic evolution problems" (2017)',
  quasilinear: 'Toulopoulos, "A continuous space-time finite element scheme for quasilinear parabolic problems" (2021)',
  leastSquares:
    'Köthe and Steinbach, "Adaptive least-squares space-time finite element methods for convection-diffusion problems" (2025)',
  heatControl:
    'Langer, Steinbach, Tröltzsch and Yang, "Unstructured space-time finite element methods for optimal control of parabolic equations" (2020)',
  energyControl:
    'Langer, Steinbach and Yang, "Robust space-time finite element methods for parabolic distributed optimal control problems with energy regularization" (2024)',
  stateControl:
    'Langer, Löscher, Steinbach and Yang, "State-based nested iteration solution of optimal control problems with PDE constraints" (2025)',
} as const;
