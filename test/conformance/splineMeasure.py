"""The measures of G+Smo and GeoPDEs files, by a reader and a quadrature of their own, with SciPy's B-splines."""
import base64, json, re, sys
from fractions import Fraction
from xml.etree import ElementTree
import numpy as np
from scipy.interpolate import BSpline


def gismo(text):
    def numbers(node):
        if node.get("format", "").startswith("B64"):
            return np.frombuffer(base64.b64decode(node.text), "<f8")
        return np.array([float(Fraction(word)) for word in " ".join(node.itertext()).split()])

    for node in ElementTree.fromstring(re.sub(r"<\?xml.*?\?>", "", text)).findall("Geometry"):
        points = numbers(node.find("coefs")).reshape(-1, int(node.find("coefs").get("geoDim")))
        weights = np.ones(len(points)) if node.find(".//weights") is None else numbers(node.find(".//weights"))
        bases = [(int(vector.get("degree")), numbers(vector)) for vector in node.iter("KnotVector")]
        yield bases, np.vstack([points.T * weights, weights])


def geopdes(text):
    rows = (np.array(line.split(), float) for line in text.splitlines() if re.match(r"\s*[-\d]", line))
    header = [int(n) for n in next(rows)]
    _, space, count = header[:3] if len(header) == 5 else [header[0], *header[:2]]
    for _ in range(count):
        degrees, _ = next(rows), next(rows)
        yield [(int(degree), next(rows)) for degree in degrees], np.array([next(rows) for _ in range(space + 1)])


def measure(bases, net):
    nodes, weights = np.polynomial.legendre.leggauss([200, 120, 24][len(bases) - 1])
    tables, volume = [], np.ones(())
    for degree, knots in bases:
        breaks = np.unique(knots)
        half = np.diff(breaks)[:, None] / 2
        splines = BSpline(knots, np.eye(len(knots) - degree - 1), degree)
        at = (breaks[:-1, None] + half * (nodes + 1)).ravel()
        tables.append([splines(at), splines(at, 1)])
        volume = np.multiply.outer(volume, (half * weights).ravel())

    def sample(direction):
        values = net.reshape(-1, *[table[0].shape[1] for table in reversed(tables)]).T
        for k, table in enumerate(tables):
            values = np.moveaxis(np.tensordot(table[k == direction], values, (1, k)), 0, k)
        return values

    h = sample(None)
    slopes = [sample(k) for k in range(len(bases))]
    jacobian = np.stack([(s[..., :-1] - h[..., :-1] * s[..., -1:] / h[..., -1:]) / h[..., -1:] for s in slopes], -2)
    if jacobian.shape[-1] == len(bases):
        return float(abs((np.linalg.det(jacobian) * volume).sum()))
    return float((np.sqrt(abs(np.linalg.det(jacobian @ jacobian.swapaxes(-1, -2)))) * volume).sum())


results = {}
for path in sys.argv[1:]:
    patches = list((gismo if path.endswith(".xml") else geopdes)(open(path, encoding="latin1").read()))
    results[path] = {"patches": len(patches), "measure": sum(measure(*patch) for patch in patches)}
print(json.dumps(results))
