import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import type { Command } from "commander";
import { DiscwireError, messageOf } from "../../../protocol/index.js";
import { FileSet } from "../../core/index.node.js";
import { integerArgument } from "../arguments.js";
import type { Cli } from "../cli.js";
import { addExamples } from "../examples.js";
import { loadPage } from "./page.js";

interface Flags {
  readonly port: number;
  readonly out?: string;
  readonly force?: boolean;
}

const TYPES: Readonly<Record<string, string>> = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };

async function serve(cli: Cli, page: ReadonlyMap<string, Uint8Array>, port: number): Promise<void> {
  const server = createServer((request, response) => {
    const name = request.url?.split("?")[0]?.slice(1) || "index.html";
    const body = page.get(name);
    const type = body ? TYPES[extname(name)] : "text/plain";
    response
      .writeHead(body ? 200 : 404, { "content-type": `${type}; charset=utf-8`, "cache-control": "no-cache" })
      .end(body ?? "Not found");
  });
  await once(server.listen(port, "127.0.0.1"), "listening").catch((cause: unknown) => {
    throw new DiscwireError("port-busy", `Cannot listen on port ${port} (${messageOf(cause)}).`, {
      hint: "--port 0 picks a free one.",
      cause,
    });
  });
  cli.print(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  cli.note("Open that in Chrome or Edge. Ctrl-C stops the server.");
  if (!cli.signal.aborted) await once(cli.signal, "abort");
  server.close();
  server.closeAllConnections();
}

async function copy(cli: Cli, page: ReadonlyMap<string, Uint8Array>, folder: string, flags: Flags): Promise<void> {
  await using files = await FileSet.open(cli.path(folder), "index.html", cli.writing(flags));
  files.claim([...page.keys()]);
  for (const [name, bytes] of page) await files.write(name, bytes);
  await files.commit();
  cli.note(`The page is in ${folder}. Any static host will do; Web Serial needs HTTPS.`);
}

export function define(command: Command, cli: Cli): void {
  addExamples(command, "web --port 8080")
    .option("--port <port>", "listen on this port of loopback; 0 picks a free one", integerArgument(0, 65535), 0)
    .option("--out <dir>", "write the page's files there, to host them elsewhere")
    .option("-f, --force", "replace files that are already in that folder")
    .action(async (flags: Flags) => {
      const page = await loadPage();
      await (flags.out === undefined ? serve(cli, page, flags.port) : copy(cli, page, flags.out, flags));
    });
}
