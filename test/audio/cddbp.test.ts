import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { serveLookups } from "../../sim/services/server.node.js";
import { lookUpCddbp } from "../../src/audio/lookup/cddbp.node.js";
import { failureOf } from "../support/failure.js";
import { tocOf } from "./support.js";

const TOC = tocOf([0, 15213], 32164);
const contact = "me@example.org";

test("several matches are read over one connection", async () => {
  const albums = ["Eins", "二"].map((title) => ({
    title,
    artist: "A Band",
    tracks: { 1: { title: "a" }, 2: { title: "b" } },
  }));
  await using services = await serveLookups({ discs: [{ toc: TOC, albums }] });
  expect(await lookUpCddbp(TOC, { contact, server: services.cddbp })).toMatchObject(albums);
  expect(await lookUpCddbp(tocOf([0], 900), { contact, server: services.cddbp })).toEqual([]);
});

test.each([
  ["turns everyone away", (socket) => socket.end("433 No connections allowed\r\n"), "lookup-refused"],
  ["hangs up in a list", (socket) => socket.end("210 More follows\r\nrock 1 a\r\n"), "lookup-bad-reply"],
  ["never ends its line", (socket) => socket.write("2".repeat(5 * 2 ** 20)), "lookup-bad-reply"],
  ["says nothing", () => {}, "lookup-timeout", 50],
])("a server that %s", async (_name, behave, code, timeoutMs) => {
  const server = createServer((socket) => behave(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const options = { contact, server: `cddbp://127.0.0.1:${server.address().port}`, timeoutMs };
  expect((await failureOf(lookUpCddbp(TOC, options))).code).toBe(code);
});
