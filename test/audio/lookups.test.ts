import { HttpResponse, http } from "msw";
import { setupServer } from "msw/node";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { lookupHandlers } from "../../sim/services/handlers.js";
import { VirtualClock } from "../../sim/virtual-clock.js";
import { lookUpAccurateRip } from "../../src/audio/accuraterip/database.js";
import { lookUpCtdb } from "../../src/audio/ctdb/database.js";
import { lookUpGnudb } from "../../src/audio/lookup/gnudb.js";
import { lookUpMusicBrainz } from "../../src/audio/lookup/musicbrainz.js";
import { VERSION } from "../../src/core/version.js";
import { failureOf } from "../support/failure.js";
import { listedToc, tocOf } from "./support.js";

const TOC = tocOf([0, 15213], 32164);
const ALBUM = {
  id: "r1",
  title: "Früh",
  artist: "A Band",
  tracks: { 1: { title: "x".repeat(150) }, 2: { title: "One / Two" } },
};
const network = setupServer();
beforeAll(() => network.listen({ onUnhandledRequest: "error" }));
afterEach(() => network.resetHandlers());
afterAll(() => network.close());

const asking = (more = {}) => ({ contact: "me@example.org", clock: new VirtualClock(), ...more });
const answerAll = (respond) => network.use(http.get("*", respond));

async function listing(disc, more = {}) {
  const requests = [];
  network.use(
    ...(await lookupHandlers({
      discs: [{ toc: TOC, ...disc }],
      onRequest: (request) => requests.push(request),
      ...more,
    })),
  );
  return requests;
}

test("gnudb is asked in its own form, and long titles are joined again", async () => {
  const requests = await listing({ albums: [ALBUM] });
  expect(await lookUpGnudb(TOC, asking())).toMatchObject([{ ...ALBUM, id: "rock/0801ac02", approximate: false }]);
  expect(requests[0].url).toBe(
    `http://gnudb.gnudb.org/~cddb/cddb.cgi?cmd=cddb+query+0801ac02+2+150+15363+430&hello=me+example.org+discwire+${VERSION}&proto=6`,
  );
});

test("an entry in Latin-1 with escapes, for another disc of the same id, is approximate", async () => {
  const entry =
    "210 misc 1\n#\t150\n#\t9000\nDTITLE=Various / Caf\xe9\nTTITLE0=A / b\\\nTTITLE0=nc\nTTITLE1=D / e\\\\f\n.\n";
  answerAll(
    ({ request }) => new Response(request.url.includes("query") ? "200 misc 1 x\n" : Buffer.from(entry, "latin1")),
  );
  expect(await lookUpGnudb(TOC, asking())).toMatchObject([
    { title: "Café", approximate: true, tracks: { 1: { artist: "A", title: "b c" }, 2: { title: "e\\f" } } },
  ]);
});

test.each(["status", "match", "album"])("gnudb's refusal by %s is not taken for titles", async (gnudbRefusal) => {
  await listing({ albums: [ALBUM] }, { gnudbRefusal });
  expect((await failureOf(lookUpGnudb(TOC, asking()))).code).toBe("lookup-refused");
});

test("MusicBrainz is told who asks, and the medium that lists the id is taken", async () => {
  const requests = await listing({
    albums: [
      { ...ALBUM, approximate: true },
      { ...ALBUM, id: "r2", discNumber: 2, discCount: 3 },
    ],
  });
  expect(await lookUpMusicBrainz(TOC, asking())).toMatchObject([
    { ...ALBUM, id: "r2", approximate: false, discNumber: 2, discCount: 3 },
    { id: "r1", approximate: true },
  ]);
  expect(requests[0].headers.get("User-Agent")).toBe(`discwire/${VERSION} ( me@example.org )`);
  expect(requests[0].url).toMatch(
    /^https:\/\/musicbrainz.org\/ws\/2\/discid\/[\w.]{27}-\?inc=recordings\+artist-credits&fmt=json.*toc=1\+2\+32314\+150\+15363$/,
  );
});

test("requests are a second apart, and a busy server is tried three times", async () => {
  const options = asking();
  const times = [];
  await listing({ albums: [ALBUM] }, { busyRequests: 5, onRequest: () => times.push(options.clock.now()) });
  expect((await failureOf(lookUpMusicBrainz(TOC, options))).code).toBe("lookup-busy");
  expect(await lookUpMusicBrainz(TOC, options)).toHaveLength(1);
  expect(times).toEqual([0, 2000, 6000, 7000, 9000, 13_000]);
});

test("AccurateRip's records are gathered by track", async () => {
  const entry = (checksum) => ({ checksum, confidence: 4, offsetChecksum: 9 });
  const accurateRip = { 1: [entry(0xfedcba98), entry(2)], 2: [entry(3)] };
  await listing({ accurateRip });
  expect(await lookUpAccurateRip(TOC, asking())).toEqual(accurateRip);
});

test.each([lookUpGnudb, lookUpMusicBrainz])("%o sends nothing without a usable contact", async (lookUp) => {
  const requests = await listing({});
  for (const contact of [undefined, "me", "me@example.org\r\nquit"]) {
    expect((await failureOf(lookUp(TOC, asking({ contact })))).code).toBe("lookup-needs-contact");
  }
  expect(requests).toEqual([]);
});

test.each([lookUpGnudb, lookUpMusicBrainz, lookUpAccurateRip, lookUpCtdb])(
  "%o: not found, and each way to fail",
  async (lookUp) => {
    await listing({});
    expect(Object.keys(await lookUp(TOC, asking()))).toEqual([]);
    for (const [respond, code, more] of [
      [() => new Response("<html>Sign in to the network</html>"), "lookup-bad-reply"],
      [() => new Response(new Uint8Array(5 * 2 ** 20)), "lookup-bad-reply"],
      [() => new Response("", { status: 500 }), "lookup-failed"],
      [() => new Response("", { status: 403 }), "lookup-refused"],
      [() => HttpResponse.error(), "lookup-unreachable"],
      [() => new Promise(() => {}), "lookup-timeout", { timeoutMs: 20 }],
      [() => new Response(""), "lookup-bad-server", { server: "not an address" }],
    ]) {
      answerAll(respond);
      expect((await failureOf(lookUp(TOC, asking(more)))).code).toBe(code);
    }
  },
);

test("CTDB is asked in its own form, and not at all about a disc that it cannot hold", async () => {
  const requests = await listing({ ctdb: [3, 8].map((confidence) => ({ confidence, crc32: 0xfedcba98 })) });
  expect(await lookUpCtdb(listedToc("-0:500:15713:-44064:50000"), asking())).toMatchObject([
    { confidence: 8 },
    { crc32: 0xfedcba98 },
  ]);
  expect(await lookUpCtdb(listedToc("0:-500:15713:50000"), asking())).toEqual([]);
  expect(requests.map(({ url }) => url)).toEqual([
    "http://db.cuetools.net/lookup2.php?version=3&ctdb=1&fuzzy=1&metadata=none&toc=-0:500:15713:-44064:50000",
  ]);
});
