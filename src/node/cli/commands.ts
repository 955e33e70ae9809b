export { addReproduceCommand } from "./reproduce.js";
