import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { createInterface } from "node:readline";
import { type Closable, closable } from "../../src/core/index.js";
import type { LookupServiceOptions } from "./catalog.js";
import { answerCddb, cddbLines } from "./cddb.js";
import { lookupResponder } from "./http.js";

const LOOPBACK = "127.0.0.1";
const HELLO = "cddb hello ";

/** Stand-in services on loopback. Each field is a value for a look-up's `server` option. @public */
export interface LookupServers extends Closable {
  /** gnudb over HTTP. */
  readonly gnudb: string;
  /** gnudb over CDDBP. */
  readonly cddbp: string;
  /** MusicBrainz's web service. */
  readonly musicBrainz: string;
  /** AccurateRip's folder of checksums. */
  readonly accurateRip: string;
  /** The CUETools database. `serveLookups` always gives it. */
  readonly ctdb?: string;
}

function speakCddbp(socket: Socket, options: LookupServiceOptions): void {
  let hello = "";
  const answer = (line: string): string => {
    if (line.startsWith("proto ")) return cddbLines(`201 OK, protocol version now: ${line.slice(6)}`);
    if (!line.startsWith(HELLO)) return answerCddb(options, line, hello);
    if (hello) return cddbLines("402 Already shook hands.");
    hello = line.slice(HELLO.length);
    return cddbLines("200 Hello and welcome.");
  };
  socket.write(cddbLines("201 Stand-in CDDBP server ready"));
  createInterface(socket)
    .on("error", () => socket.destroy())
    .on("line", (line) => (line === "quit" ? socket.end(cddbLines("230 Goodbye.")) : socket.write(answer(line))));
}

async function listen(server: Server, sockets: Set<Socket>): Promise<string> {
  server.on("connection", (socket) => {
    sockets.add(socket.on("error", () => {}).on("close", () => sockets.delete(socket)));
  });
  await once(server.listen(0, LOOPBACK), "listening");
  return `${LOOPBACK}:${(server.address() as AddressInfo).port}`;
}

/**
 * Serves stand-ins for gnudb (HTTP and CDDBP), MusicBrainz, AccurateRip and CTDB on loopback, for other processes too.
 * @public
 */
export async function serveLookups(options: LookupServiceOptions = {}): Promise<LookupServers> {
  const respond = lookupResponder(options);
  const web = createHttpServer(async (incoming, outgoing) => {
    try {
      const headers = { "User-Agent": incoming.headers["user-agent"] ?? "" };
      const response = await respond(new Request(`http://${LOOPBACK}${incoming.url}`, { headers }));
      const body = new Uint8Array(await response.arrayBuffer());
      outgoing.writeHead(response.status, Object.fromEntries(response.headers)).end(body);
    } catch {
      outgoing.writeHead(400).end();
    }
  });
  const cddbp = createServer((socket) => speakCddbp(socket, options));
  const sockets = new Set<Socket>();
  const origin = `http://${await listen(web, sockets)}`;
  return {
    gnudb: `${origin}/~cddb/cddb.cgi`,
    cddbp: `cddbp://${await listen(cddbp, sockets)}`,
    musicBrainz: origin,
    accurateRip: `${origin}/accuraterip`,
    ctdb: origin,
    ...closable(async () => {
      for (const socket of sockets) socket.destroy();
      await Promise.all([web, cddbp].map((server) => once(server.close(), "close")));
    }),
  };
}
