export { MODELS } from "./models.js";
export { parsePlayerSpec, type SimulatePlayerOptions } from "./options.js";
export { simulatePlayer } from "./player.js";
