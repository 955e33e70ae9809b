// The wave equation u_tt = laplace(u) on a square, stepped by the trapezoidal rule, which keeps the energy.
import { assembleMatrix, assembleVector, dirichlet, factorise, field, shape, solveLinear, splineSpace } from "knotspan";

const space = splineSpace(shape({ shape: "box" }), { degree: 3, subdivisions: 16 });
const fixed = dirichlet(space, "all", 0);
const mass = assembleMatrix(space, "u * v");
const stiffness = assembleMatrix(space, "dot(grad(u), grad(v))");

// The lowest mode has the period sqrt(2).
const steps = 200;
const dt = Math.SQRT2 / steps;
const implicit = factorise(mass.plus(stiffness, dt ** 2 / 4), { fixed });

let u = solveLinear(mass, assembleVector(space, "sin(pi * x) * sin(pi * y) * v"), { fixed });
let rate = new Float64Array(space.dofs);
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const energy = () => (dot(rate, mass.multiply(rate)) + dot(u, stiffness.multiply(u))) / 2;

const before = energy();
for (let step = 0; step < steps; step++) {
  const middle = implicit.solve(mass.multiply(u.map((value, i) => value + (dt / 2) * rate[i])));
  rate = rate.map((value, i) => (4 / dt) * (middle[i] - u[i]) - value);
  u = u.map((value, i) => 2 * middle[i] - value);
}
console.log(JSON.stringify({ centre: field(space, u).at([0.5, 0.5]), energy: [before, energy()] }));
