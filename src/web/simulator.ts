// Loaded only when the visitor asks for a simulated player.
export { simulatePlayer } from "../../sim/cdi/index.js";
