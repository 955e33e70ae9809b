// Stokes flow through a bent channel with Taylor-Hood splines: the velocity has one degree more than the pressure,
// and the same continuity.
import { assembleMatrix, dirichlet, field, integrate, shape, solveBlocks, splineSpace } from "knotspan";

const geometry = shape({ shape: "annulus", inner: 1, outer: 2, angle: 90 });
const velocities = splineSpace(geometry, { degree: 3, continuity: 1, subdivisions: 12, components: 2 });
const pressures = splineSpace(geometry, { degree: 2, continuity: 1, subdivisions: 12 });

const viscous = assembleMatrix(velocities, "dot(grad(u), grad(v))");
const divergence = assembleMatrix({ trial: velocities, test: pressures }, "-div(u) * v");
const walls = dirichlet(velocities, [
  { on: "start", value: [0, "6 * (x - 1) * (2 - x)"] },
  { on: ["inner", "outer"], value: 0 },
]);

const [u, p] = solveBlocks(
  [
    [viscous, divergence.transposed()],
    [divergence, null],
  ],
  [null, null],
  { fixed: [walls, null] },
);

// What flows in at the start, which is 1, leaves at the end.
const outflow = integrate(field(velocities, u), "dot(u, n)", {}, { on: "end" });
console.log(JSON.stringify({ outflow, inletPressure: field(pressures, p).at([1.5, 0]) }));
