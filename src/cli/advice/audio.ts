import type { Advice } from "./advice.js";

export const AUDIO_ADVICE: Advice = {};
