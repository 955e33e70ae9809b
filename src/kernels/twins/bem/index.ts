export { blockPotential, denseBlock, lowRankBlock } from "./blocks.js";
export { panelPoints } from "./boxes.js";
export { addBlocksTimes, addBlockToLower } from "./hierarchical.js";
export { panelPairs } from "./pairs.js";
export { ownPotential, panelPotential } from "./potentials.js";
