import { mixedFaultRip } from "../drive/mixed-faults.js";
import { ripTrial } from "./trials.js";

export const measure = () => ripTrial(mixedFaultRip, { firstSeed: 2_000_000, runs: 5000, mostWrong: 0 });
