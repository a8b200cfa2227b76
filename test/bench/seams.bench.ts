import { ripAcrossSeams } from "../drive/seams.js";
import { ripTrial } from "./trials.js";

export const measure = () => ripTrial(ripAcrossSeams, { firstSeed: 3_000_000, runs: 3000 });
