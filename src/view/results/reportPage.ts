// The script of an HTML report. It builds the page from the packed data.
import { element } from "../dom.js";
import { createViewer } from "../viewer.js";
import { figuresTable } from "./figures.js";
import { unpackReport } from "./packing.js";
import { createPlot } from "./plot.js";

const {
  title,
  description = "",
  problem,
  figures,
  frames,
  convergence,
} = unpackReport(document.getElementById("data")?.textContent ?? "");
const picture = element("div", { id: "picture" });
const plot = element("div", { id: "plot" });
const section = (heading: string, ...parts: Node[]) => element("section", {}, element("h2", {}, heading), ...parts);

document.title = title;
document.body.append(
  element(
    "main",
    {},
    element("h1", {}, title),
    element("p", { className: "note" }, description),
    picture,
    element(
      "div",
      { className: "columns" },
      section("Figures", ...figuresTable(figures)),
      section("Convergence", plot),
    ),
    section("Problem", element("pre", { tabIndex: 0 }, problem)),
  ),
);
createPlot(plot)(convergence);
try {
  createViewer(picture).show(frames, { frame: "eigenvalues" in figures ? 0 : undefined });
} catch (error) {
  picture.replaceWith(element("p", { className: "warning" }, (error as Error).message));
}
