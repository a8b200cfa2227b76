import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { MmcOpcode } from "../../../protocol/mmc/opcodes.js";
import { SG, SG_IO_HEADER } from "../../../src/mmc/system/linux.js";
import { WIN32 } from "../../../src/mmc/system/win32.node.js";
import { ADAPTER_DESCRIPTOR, PASS_THROUGH } from "../../../src/mmc/system/windows.js";
import { hasPrograms } from "../../support/peers.js";

/** The compiler's complaints about claims that are false under these headers. */
function complaints([compiler, ...flags], headers, claims) {
  const source = [
    ...["stddef.h", ...headers].map((header) => `#include <${header}>`),
    ...claims.map((claim) => `_Static_assert(${claim}, "${claim}");`),
  ];
  const { stderr, status } = spawnSync(compiler, [...flags, "-fsyntax-only", "-xc", "-"], { input: source.join("\n") });
  return status === 0 ? "" : `status ${status}: ${stderr}`;
}

const layout = (type, { size, ...offsets }) => [
  `sizeof(${type}) == ${size}`,
  ...Object.entries(offsets).map(([field, offset]) => `offsetof(${type}, ${field}) == ${offset}`),
];
const values = (constants) => Object.entries(constants).map(([name, value]) => `${name} == ${value}`);

const MINGW = { 4: "i686-w64-mingw32-gcc-win32", 8: "x86_64-w64-mingw32-gcc-win32" };
const WINDOWS_HEADERS = ["windows.h", "winioctl.h", "ntddscsi.h"];

describe.runIf(hasPrograms(...Object.values(MINGW)))("mingw-w64's headers", () => {
  test.each([4, 8])("agree with the Windows transport for %i-byte pointers", (pointerBytes) => {
    const claims = [
      ...layout("SCSI_PASS_THROUGH_DIRECT", PASS_THROUGH[pointerBytes]),
      ...layout("STORAGE_ADAPTER_DESCRIPTOR", ADAPTER_DESCRIPTOR),
      `offsetof(STORAGE_PROPERTY_QUERY, PropertyId) == 0 && PropertyStandardQuery == 0`,
      ...values(WIN32),
    ];
    expect(complaints([MINGW[pointerBytes]], WINDOWS_HEADERS, claims)).toBe("");
  });

  test("would show a wrong layout", () => {
    const claims = layout("SCSI_PASS_THROUGH_DIRECT", PASS_THROUGH[4]);
    expect(complaints([MINGW[8]], WINDOWS_HEADERS, claims)).toContain("DataBuffer) == 20");
  });
});

describe.runIf(hasPrograms("gcc") && process.arch === "x64")("this system's headers", () => {
  test.each([4, 8])("agree with the Linux transport for %i-byte pointers", (pointerBytes) => {
    // The 32-bit C library is not needed for a layout, so its one header that this pulls in is skipped.
    const compiler = ["gcc", `-m${pointerBytes * 8}`, "-D_FEATURES_H"];
    expect(
      complaints(compiler, ["scsi/sg.h"], [...layout("sg_io_hdr_t", SG_IO_HEADER[pointerBytes]), ...values(SG)]),
    ).toBe("");
  });

  test("give each opcode the same number", () => {
    const names = {
      readSubchannel: "GPCMD_READ_SUBCHANNEL",
      readToc: "GPCMD_READ_TOC_PMA_ATIP",
      readCapacity: "GPCMD_READ_CDVD_CAPACITY",
      read6: "READ_6",
      modeSelect6: "MODE_SELECT",
      modeSense6: "MODE_SENSE",
      seek10: "GPCMD_SEEK",
      synchronizeCache: "GPCMD_FLUSH_CACHE",
      playAudioTrackIndex: "GPCMD_PLAY_AUDIO_TI",
      playAudio12: "CDIO_MMC_GPCMD_PLAY_AUDIO_12",
      readDiscInformation: "GPCMD_READ_DISC_INFO",
      readTrackInformation: "GPCMD_READ_TRACK_RZONE_INFO",
      reserveTrack: "GPCMD_RESERVE_RZONE_TRACK",
      closeTrackSession: "GPCMD_CLOSE_TRACK",
      loadUnloadMedium: "GPCMD_LOAD_UNLOAD",
      readDiscStructure: "GPCMD_READ_DVD_STRUCTURE",
      setCdSpeed: "GPCMD_SET_SPEED",
    };
    const usual = (name) => `GPCMD_${name.replace(/[A-Z]|\d+/g, "_$&").toUpperCase()}`;
    const claims = Object.entries(MmcOpcode).map(([name, opcode]) => `${names[name] ?? usual(name)} == ${opcode}`);
    expect(complaints(["gcc"], ["linux/cdrom.h", "scsi/scsi.h", "cdio/mmc.h"], claims)).toBe("");
  });
});
