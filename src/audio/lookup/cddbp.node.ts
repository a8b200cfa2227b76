import { connect, type Socket } from "node:net";
import { concatBytes, DiscwireError, decodeLatin1 } from "../../../protocol/index.js";
import type { Toc } from "../../disc/index.js";
import {
  type CddbReply,
  cddbFailure,
  cddbHello,
  GNUDB,
  type GnudbAlbum,
  opensList,
  parseCddbReply,
  queryCddb,
} from "./gnudb.js";
import { type LookupOptions, MOST_REPLY_BYTES, onNetwork, replyTooLarge } from "./http.js";

const CDDBP_SERVER = "cddbp://gnudb.gnudb.org";
const CDDBP_PORT = 8880;
const WELCOME: readonly number[] = [200, 201];
const HELLO_ACCEPTED: readonly number[] = [200, 402];

function parseServer(server: string): { host: string; port: number } {
  const url = URL.canParse(server) ? new URL(server) : undefined;
  if (url?.protocol === "cddbp:" && url.hostname) {
    return { host: url.hostname.replace(/^\[|\]$/g, ""), port: Number(url.port || CDDBP_PORT) };
  }
  throw new DiscwireError("lookup-bad-server", `"${server}" is not an address of the form cddbp://HOST:PORT.`);
}

/** The server speaks only when spoken to, so a reply is whatever arrives up to its last line. */
async function receive(incoming: AsyncIterator<Uint8Array>): Promise<CddbReply> {
  const pieces: Uint8Array[] = [];
  let [head, tail, size] = ["", "", 0];
  while (!(opensList(head) ? /\n\.\r?\n$/ : /\n$/).test(tail)) {
    const { value, done } = await incoming.next();
    if (done) throw new DiscwireError("lookup-bad-reply", `${GNUDB} closed the connection before it had answered.`);
    pieces.push(value);
    size += value.length;
    if (size > MOST_REPLY_BYTES) throw replyTooLarge(GNUDB);
    head = (head + decodeLatin1(value.subarray(0, 4))).slice(0, 4);
    tail = (tail + decodeLatin1(value.subarray(-4))).slice(-4);
  }
  return parseCddbReply(concatBytes(pieces));
}

/** Like `lookUpGnudb`, over the CDDBP protocol. `server` is `cddbp://HOST` or `cddbp://HOST:PORT`. @public */
export async function lookUpCddbp(toc: Toc, options: LookupOptions): Promise<GnudbAlbum[]> {
  const hello = cddbHello(options);
  const address = parseServer(options.server ?? CDDBP_SERVER);
  options.signal?.throwIfAborted();
  // Errors reach the caller through the iterator; without a listener, one between two reads would end the process.
  const socket: Socket = connect(address).on("error", () => {});
  const incoming: AsyncIterator<Uint8Array> = socket[Symbol.asyncIterator]();
  const exchange = (command?: string): Promise<CddbReply> =>
    onNetwork(GNUDB, `${address.host}:${address.port}`, options, (signal) => {
      signal.throwIfAborted();
      signal.addEventListener("abort", () => socket.destroy());
      if (command) socket.write(`${command}\r\n`);
      return receive(incoming);
    });
  const expect = (reply: CddbReply, codes: readonly number[]): void => {
    if (!codes.includes(reply.code)) throw cddbFailure(reply);
  };
  try {
    expect(await exchange(), WELCOME);
    expect(await exchange(`cddb hello ${hello}`), HELLO_ACCEPTED);
    // A server that lacks level 6 answers in Latin-1, which is understood too.
    await exchange("proto 6");
    const albums = await queryCddb(exchange, toc);
    await exchange("quit").catch(() => options.signal?.throwIfAborted());
    return albums;
  } finally {
    socket.destroy();
  }
}
