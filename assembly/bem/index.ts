export { blockPotential, denseBlock, lowRankBlock } from "./blocks";
export { panelPoints } from "./boxes";
export { addBlocksTimes, addBlockToLower } from "./hierarchical";
export { panelPairs } from "./pairs";
export { ownPotential, panelPotential } from "./potentials";
