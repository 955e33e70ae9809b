"""The counts, measures and named boundaries of meshes, by meshio."""
import contextlib, io, json, math, sys
import meshio, numpy as np


def off(path):
    """meshio reads only triangles from OFF."""
    rows = [line.split() for line in open(path) if line.strip()][1:]
    count = int(rows[0][0])
    faces = [meshio.CellBlock("polygon", np.array([row[1:]], int)) for row in rows[count + 1 :]]
    return meshio.Mesh(np.array(rows[1 : count + 1], float), faces)


def facts(path):
    if path.endswith(".obj"):
        # meshio insists on one normal for each vertex.
        mesh = meshio.read(io.StringIO("".join(line for line in open(path) if not line.startswith("vn"))), "obj")
    else:
        mesh = off(path) if path.endswith(".off") else meshio.read(path, "gmsh")
    dimension = max(block.dim for block in mesh.cells)
    blocks = [block for block in mesh.cells if block.dim == dimension]
    total = 0
    for block in blocks:
        corners = mesh.points[block.data[:, :3] if block.type == "triangle6" else block.data]
        edges = corners - corners[:, :1]
        sizes = np.linalg.det(edges[:, 1:]) if dimension == 3 else np.linalg.norm(np.cross(edges[:, :-1], edges[:, 1:]).sum(1), axis=1)
        total += abs(sizes).sum() / math.factorial(dimension)
    names = [name for name, (_, own) in mesh.field_data.items() if own == dimension - 1]
    return {"cells": sum(len(block) for block in blocks), "vertices": len(mesh.points), "measure": total, "names": names}


with contextlib.redirect_stdout(sys.stderr):
    results = {path: facts(path) for path in sys.argv[1:]}
print(json.dumps(results))
