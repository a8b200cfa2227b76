import type { Advice } from "./advice.js";

export const BRIDGE_ADVICE: Advice = {};
