"""Times pyiga's fastest pipeline for Poisson's equation: pyiga_driver.py WORKLOAD_AS_JSON. Prints seconds as JSON."""

import json
import sys
import time

import numpy
import pyiga
from pyiga import assemble, bspline, geometry, solvers

pyiga.set_max_threads(1)
workload = json.loads(sys.argv[1])
patch = workload["patch"]
# pyiga lists directions from the slowest to the fastest.
own = [bspline.KnotVector(numpy.array(knots, float), p) for knots, p in zip(patch["knots"], patch["degree"])][::-1]
shape = [vector.numdofs for vector in own]
domain = geometry.NurbsFunc(own, numpy.array(patch["points"], float).reshape(shape + [-1]), numpy.reshape(patch["weights"], shape))
bases = [bspline.make_knots(workload["degree"], 0.0, 1.0, workload["subdivisions"])] * len(own)
inner = numpy.arange(numpy.prod([basis.numdofs for basis in bases])).reshape([basis.numdofs for basis in bases])
inner = inner[(slice(1, -1),) * len(bases)].ravel()


def run():
    start = time.perf_counter()
    stiffness = assemble.stiffness_fast(bases, domain, verbose=0)
    assembled = time.perf_counter()
    load = assemble.inner_products(bases, lambda *x: 1.0 + 0.0 * sum(x), geo=domain).ravel()[inner]
    loaded = time.perf_counter()
    matrix = stiffness[inner][:, inner]
    restricted = time.perf_counter()
    pairs = [(assemble.stiffness(basis)[1:-1, 1:-1], assemble.mass(basis)[1:-1, 1:-1]) for basis in bases]
    inverse = solvers.fastdiag_solver(pairs)
    u, r, direction, previous = 0 * load, load.copy(), 0 * load, numpy.inf
    while numpy.linalg.norm(r) > 1e-8 * numpy.linalg.norm(load):
        z = inverse @ r
        current = r @ z
        direction = z + current / previous * direction
        product = matrix @ direction
        step = current / (direction @ product)
        u, r, previous = u + step * direction, r - step * product, current
    total = loaded - start + time.perf_counter() - restricted
    return assembled - start, total, load @ u


stiffness, solution, energy = numpy.min([run(), run()], axis=0)
print(json.dumps({"stiffness": stiffness, "solution": solution, "energy": energy}))
