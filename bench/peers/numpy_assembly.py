"""Times vectorised P1 Poisson assembly on a mesh in a folder: numpy_assembly.py FOLDER DIMENSION. Prints JSON."""

import json
import sys
import timeit

import numpy
import scipy.sparse

folder, dimension = sys.argv[1], int(sys.argv[2])
points = numpy.fromfile(f"{folder}/vertices").reshape(dimension, -1)
cells = numpy.fromfile(f"{folder}/cells", numpy.int32).reshape(-1, dimension + 1).T.copy()


def assemble():
    # Arrays have the cell as their last index, and the inverse Jacobian is written out by cofactors.
    corners = [points[:, vertices] for vertices in cells]
    edges = [corner - corners[0] for corner in corners[1:]]
    if dimension == 2:
        normals = [numpy.array([edges[1][1], -edges[1][0]]), numpy.array([-edges[0][1], edges[0][0]])]
    else:
        normals = [numpy.cross(edges[(k + 1) % 3], edges[(k + 2) % 3], axis=0) for k in range(3)]
    weights = 1 / (abs(numpy.einsum("kc,kc->c", edges[0], normals[0])) * (2 if dimension == 2 else 6))
    normals = numpy.array([-sum(normals), *normals])
    values = numpy.einsum("ikc,jkc->ijc", normals * weights, normals)
    rows, columns = numpy.repeat(cells, dimension + 1, axis=0), numpy.tile(cells, (dimension + 1, 1))
    return scipy.sparse.coo_matrix((values.ravel(), (rows.ravel(), columns.ravel()))).tocsr()


squares = (assemble().data ** 2).sum()
print(json.dumps({"seconds": min(timeit.repeat(assemble, number=1, repeat=3)), "squares": squares}))
