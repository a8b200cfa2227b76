// Sources of every track type, pregap form and subcode, as the files of each.
import { concatBytes, swapBytePairs } from "../../../../protocol/bytes.js";
import { patchwork } from "../../../codecs/support.js";
import { cut, type Files, noise, rawSectors, sheetOf, tone } from "../support.js";

/** chdman 0.251 cannot read back what it makes of a disc of only a few hunks, so the peer tests ask for more sectors. */
export function layouts(count: number) {
  const user = concatBytes([patchwork(5, (count - 9) * 2048), noise(9, 1, 2048)]);
  const [mode1, form1, form2] = (["mode1", "form1", "form2"] as const).map((kind) => rawSectors(user, 0, kind));
  const sound = concatBytes([tone(count - 18), new Uint8Array(18 * 2352)]);
  const each = (make: (at: number) => Uint8Array[]) =>
    concatBytes(Array.from({ length: count }, (_, at) => make(at)).flat());
  const parts = (sectors: Uint8Array, from: number, to: number) =>
    each((at) => [cut(sectors, at, 1).subarray(from, to)]);
  const withSubcode = (sectors: Uint8Array, size = 2352) => each((at) => [cut(sectors, at, 1, size), noise(1, at, 96)]);
  const track = (mode: string, bin: Uint8Array): Files => ({ "a.cue": sheetOf(["a.bin", mode]), "a.bin": bin });
  const toc = (mode: string, bin: Uint8Array): Files => ({
    "a.toc": `CD_ROM\nTRACK ${mode}\nDATAFILE "a.bin" 00:${String(Math.floor(count / 75)).padStart(2, "0")}:${count % 75}\n`,
    "a.bin": bin,
  });
  const afterData = (mode: string, lines: string, bin = sound, before = ""): Files => ({
    "a.cue": `${sheetOf(["a.bin", "MODE1/2352"])}${before}FILE "b.bin" BINARY\nTRACK 02 ${mode}\n${lines}\n`,
    "a.bin": mode1,
    "b.bin": bin,
  });
  const first = (lines: string): Files => ({
    "a.cue": `FILE "a.bin" BINARY\nTRACK 01 AUDIO\n${lines}\n`,
    "a.bin": sound,
  });
  const [START, STORED] = ["INDEX 01 00:00:00", "INDEX 00 00:00:00\nINDEX 01 00:00:07"];
  const gdFiles = { "1.bin": mode1, "2.bin": sound, "3.bin": rawSectors(user, 45_000), "4.bin": sound };
  const gdTrack = (number: number, mode: string, lines: string) =>
    `FILE "${number}.bin" BINARY\nTRACK 0${number} ${mode}\n${lines}\n`;

  /** chdman gives these the same SHA-1s. */
  const agreed: Record<string, Files> = {
    AUDIO: track("AUDIO", sound),
    "MODE1/2352": track("MODE1/2352", mode1),
    "MODE1/2048": track("MODE1/2048", user),
    "MODE2/2352": track("MODE2/2352", form1),
    "MODE2/2336": track("MODE2/2336", parts(form2, 16, 2352)),
    "MODE2/2048": track("MODE2/2048", user),
    "MODE2/2324": track("MODE2/2324", parts(form2, 24, 2348)),
    "CDI/2352": track("CDI/2352", form2),
    MODE2_FORM_MIX: toc("MODE2_FORM_MIX", parts(form1, 16, 2352)),
    "RW_RAW subcode": toc("MODE1_RAW RW_RAW", withSubcode(mode1)),
    "RW subcode": toc("MODE2_RAW RW", withSubcode(form1)),
    "subcode after user data": toc("MODE1 RW_RAW", withSubcode(user, 2048)),
    "subcode after sound": toc("AUDIO RW_RAW", withSubcode(swapBytePairs(sound))),
    "no pregap": afterData("AUDIO", START),
    "a stored pregap": afterData("AUDIO", STORED),
    "a stored pregap of data": afterData("MODE2/2352", STORED, rawSectors(user, count, "form1")),
    "PREGAP and POSTGAP": afterData("AUDIO", `PREGAP 00:02:00\n${START}\nPOSTGAP 00:00:10`),
    "a hidden track": first(STORED),
    "flags, codes and indexes": afterData(
      "AUDIO",
      `TITLE "Ünï 音"\nFLAGS DCP PRE\nISRC USABC2600001\n${STORED}\nINDEX 02 00:00:12`,
    ),
    "two tracks in a file": first(`${START}\nTRACK 02 AUDIO\nINDEX 00 00:00:10\nINDEX 01 00:00:13`),
    "a second session": afterData("MODE2/2352", START, rawSectors(user, count + 11_400, "form1"), "REM SESSION 02\n"),
  };
  const gdRoms: Record<string, Files> = {
    "a GDI": {
      "a.gdi": `4\n1 0 4 2352 1.bin 0\n2 ${count + 150} 0 2352 2.bin 0\n3 45000 4 2352 3.bin 0\n4 ${45_150 + count} 0 2352 4.bin 0\n`,
      ...gdFiles,
    },
    "Redump's GD-ROM": {
      "a.cue": `REM SINGLE-DENSITY AREA\n${gdTrack(1, "MODE1/2352", START)}${gdTrack(2, "AUDIO", STORED)}REM HIGH-DENSITY AREA
${gdTrack(3, "MODE1/2352", START)}${gdTrack(4, "AUDIO", STORED)}${gdTrack(5, "MODE1/2352", STORED)}`,
      ...gdFiles,
      "5.bin": rawSectors(user, 45_000 + 2 * count),
    },
  };
  /** chdman loses or moves sectors of these, or refuses them. */
  const mishandled: Record<string, Files> = {
    MOTOROLA: { "a.cue": sheetOf(["a.bin", "AUDIO"]).replace("BINARY", "MOTOROLA"), "a.bin": swapBytePairs(sound) },
    "a late start without INDEX 00": first("INDEX 01 00:00:05"),
    "PREGAP before INDEX 00": afterData("AUDIO", `PREGAP 00:00:03\n${STORED}`),
    "two tracks in a second file": afterData("AUDIO", `${START}\nTRACK 03 AUDIO\nINDEX 01 00:00:10`),
    "a second session of sound": afterData("AUDIO", START, sound, "REM SESSION 02\n"),
  };
  return { agreed, gdRoms, mishandled, user, sound };
}
