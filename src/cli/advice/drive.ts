import type { Advice } from "./advice.js";

export const DRIVE_ADVICE: Advice = {};
