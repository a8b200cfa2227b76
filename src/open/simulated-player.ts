// Loaded only when a name asks for it.
import { parsePlayerSpec, simulatePlayer } from "../../sim/cdi/index.js";
import type { Link } from "../link/index.js";

export function simulatedLink(name: string): Link {
  return simulatePlayer(parsePlayerSpec(name)).link;
}
