import { expect, test } from "vitest";
import { isDiscwireError } from "../../protocol/error.js";
import { Cdb } from "../../protocol/mmc/commands.js";
import { readCdCommand } from "../../protocol/mmc/read-cd.js";
import { simulateDrive } from "../../sim/drive/drive.js";
import { trackBegin, trackEnd } from "../../src/disc/toc.js";
import { Drive } from "../../src/drive/drive.js";
import { formatBadList, parseBadList } from "../../src/drive/dump/bad-list.js";
import { fuzz } from "../support/fuzz.js";
import { audioDisc, enhancedDisc, mixedDisc } from "./fixtures.js";

const QUERIES = [
  Cdb.inquiry(36),
  Cdb.getConfiguration(999),
  Cdb.modeSense10(0x2a, 0, 999),
  Cdb.modeSense10(0x0e, 0, 999),
  Cdb.mediaEvent(8),
  Cdb.readDiscInformation(34),
  Cdb.readSubchannel(1, 0, 16),
  Cdb.readSubchannel(3, 1, 24),
  ...[0, 1, 2, 5].map((format) => Cdb.readToc(format, 999)),
];

/** A drive that gives `reply` to the commands that `applies` picks. */
function answering(reply, applies) {
  const transport = simulateDrive({ disc: enhancedDisc() });
  const execute = transport.execute.bind(transport);
  const forged = ({ readLength }) => ({ status: 0, data: reply.slice(0, readLength), sense: new Uint8Array() });
  return new Drive(
    Object.assign(transport, {
      execute: async (command) => (applies(command.cdb) ? forged(command) : execute(command)),
    }),
  );
}

const replyTo = (cdb, disc) => new Drive(simulateDrive({ disc })).run({ cdb, readLength: 999 });

test("any reply to a query ends in a result or a typed error", async () => {
  const calls = [
    "inquiry",
    "configuration",
    "capabilities",
    "mediaChanged",
    "blockSize",
    "readToc",
    "discInformation",
    "capacity",
    "formatCapacity",
    "dvdPhysicalFormat",
    "readMcn",
    "readCdTextPacks",
  ];
  const samples = await Promise.all(QUERIES.map((cdb) => replyTo(cdb, audioDisc())));
  const crashes = await fuzz(samples, async (reply) => {
    const drive = answering(reply, () => true);
    const outcomes = await Promise.allSettled([
      ...calls.map((call) => drive[call]()),
      drive.audio.position(),
      drive.audio.setVolume(9),
    ]);
    const crash = outcomes.find(({ status, reason }) => status === "rejected" && !isDiscwireError(reason));
    if (crash) throw crash.reason;
  });
  expect(crashes).toEqual([]);
});

test.each([0, 1, 2])("a damaged table in format %i gives tracks in order, or a typed error", async (format) => {
  const crashes = await fuzz([await replyTo(Cdb.readToc(format, 999), enhancedDisc())], async (reply) => {
    const { tracks, leadOut } = await answering(reply, (cdb) => cdb[0] === 0x43 && cdb[2] === format).readToc();
    const edges = [0, ...tracks.flatMap((track) => [trackBegin(track), track.start, trackEnd(track) - 1]), leadOut - 1];
    expect(edges).toEqual(edges.toSorted((left, right) => left - right));
  });
  expect(crashes).toEqual([]);
});

test("the simulated drive answers any command block", async () => {
  const drive = simulateDrive({
    disc: mixedDisc(),
    readOffset: 667,
    jitter: 9,
    slips: 0.1,
    overread: "repeat",
    spinUpMs: 0,
  });
  const blocks = [
    ...QUERIES,
    Cdb.read10(540, 2),
    Cdb.modeSelect10(24),
    Cdb.playAudioMsf([0, 2, 0], [0, 3, 0]),
    readCdCommand({ start: 308, count: 3, c2: true, subcode: "q" }),
  ];
  const crashes = await fuzz(blocks, async (cdb) => {
    await drive.execute({ cdb: Cdb.startStopUnit("load") });
    await drive.execute(
      cdb[0] === 0x55 ? { cdb, data: Uint8Array.of(0, 0, 0, 0, 0, 0, 0, 0, ...cdb) } : { cdb, readLength: 9999 },
    );
  });
  expect(crashes).toEqual([]);
});

test("a damaged list of bad sectors ends in a result or a typed error", async () => {
  const list = formatBadList({
    starts: [0, 900],
    leadOut: 2000,
    offset: 6,
    bad: [{ start: 5, count: 20, flaw: "damaged" }],
  });
  expect(await fuzz([Buffer.from(list)], (bytes) => parseBadList(Buffer.from(bytes).toString(), "list"))).toEqual([]);
});
