import { simulateDrive } from "../../../sim/drive/drive.js";
import { audioDisc, displacement, inDrive, mistakes, music, readAll } from "../../audio/support.js";
import { DEVICE, runOnDrive } from "../drive/sg-io.js";

const TRUTH = music(4500);
export const DISC = audioDisc(
  ...[0, 1, 2].map((track) => TRUTH.subarray(track * 1500 * 2352, (track + 1) * 1500 * 2352)),
);

function score(rip, faults) {
  const shift = faults.jitter ? displacement(rip.audio, TRUTH) : 0;
  return { shift, ...mistakes(rip, TRUTH, shift) };
}

export async function ours(faults) {
  const { loaded, simulated, seconds } = await inDrive(DISC, faults);
  const rip = await readAll(loaded);
  return { seconds: seconds(), seeks: simulated.statistics.seeks, doubts: rip.doubts.length, ...score(rip, faults) };
}

export async function cdparanoia(faults) {
  const drive = simulateDrive({ disc: DISC, ...faults });
  const { bytes, status, stderr } = await runOnDrive(drive, "cdparanoia", ["-d", DEVICE, "-qrc", "1-", "-"]);
  if (status !== 0) throw new Error(`cdparanoia failed: ${stderr}`);
  return { seconds: drive.clock.now() / 1000, seeks: drive.statistics.seeks, ...score({ audio: bytes }, faults) };
}
