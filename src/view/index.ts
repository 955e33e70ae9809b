export { createViewer, type Viewer, type ViewerOptions } from "./viewer.js";
export type { Cut, ViewSettings } from "./settings.js";
export type { ControlNet } from "./handles.js";
export type { PointerValue } from "./pick.js";
