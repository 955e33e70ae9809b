"""Times SciPy on a CSR matrix in a folder: scipy_driver.py FOLDER product|splu. Prints seconds as JSON."""

import json
import sys
import timeit

import numpy
import scipy.sparse
import scipy.sparse.linalg

folder, job = sys.argv[1:]
starts, columns = (numpy.fromfile(f"{folder}/{name}", numpy.int32) for name in ("rowStart", "columnIndices"))
matrix = scipy.sparse.csr_matrix((numpy.fromfile(f"{folder}/values"), columns, starts))
if job == "product":
    x = numpy.ones(matrix.shape[0])
    seconds = min(timeit.repeat(lambda: matrix @ x, number=1, repeat=150))
else:
    # The symmetric ordering is several times faster than the default.
    by_columns = matrix.tocsc()
    seconds = timeit.timeit(lambda: scipy.sparse.linalg.splu(by_columns, permc_spec="MMD_AT_PLUS_A"), number=1)
print(json.dumps({"seconds": seconds}))
