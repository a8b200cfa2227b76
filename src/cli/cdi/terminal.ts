import { decodeLatin1 } from "../../../protocol/index.js";
import { readPatiently } from "../../cdi/index.node.js";
import { printable } from "../../core/index.js";
import type { Link } from "../../link/index.js";
import type { Cli } from "../cli.js";
import type { Keyboard } from "../keyboard.js";

const CTRL_RIGHT_BRACKET = 0x1d;
const KEY_POLL_MS = 20;
/** Once piped input has ended, the player gets this long to finish answering. */
const LAST_WORDS_MS = 3000;
/** A PC's Enter and Backspace, as OS-9 expects them. */
const KEYS: Readonly<Record<number, number>> = { 10: 0x0d, 127: 0x08 };

/** A dumb terminal: line ends, tab, backspace and bell work, and every other control code is shown as text. */
function onScreen(text: string): string {
  const parts = text
    .replaceAll("\0", "")
    .replace(/\r\n?/g, "\n")
    .split(/([\n\t\b]|\cG)/);
  return parts.map((part, index) => (index % 2 === 0 ? printable(part) : part)).join("");
}

/** Joins the keyboard and screen to the line. It gives true after Ctrl-], and false at the end of input. */
export async function runTerminal(cli: Cli, link: Link, keyboard: Keyboard): Promise<boolean> {
  const { stdin } = cli;
  cli.note(`Terminal on ${link.name}. Ctrl-] leaves it; every other key, Ctrl-C too, goes to the player.`);
  if (stdin.isTTY) stdin.setRawMode?.(true);
  try {
    let afterReturn = false;
    for (let lastActivity = link.clock.now(); ; ) {
      const keys = keyboard.takeKeys();
      if (!keys && link.clock.now() - lastActivity > LAST_WORDS_MS) return false;
      const leaveAt = keys?.indexOf(CTRL_RIGHT_BRACKET) ?? -1;
      const typed = leaveAt < 0 ? keys : keys?.subarray(0, leaveAt);
      if (typed?.length) await link.write(typed.map((key) => KEYS[key] ?? key));
      if (keys && leaveAt >= 0) {
        keyboard.putBack(keys.subarray(leaveAt + 1));
        return true;
      }
      const text = decodeLatin1(await readPatiently(link, KEY_POLL_MS, cli.signal));
      if (keys || text) lastActivity = link.clock.now();
      if (!text) continue;
      await cli.write(onScreen(afterReturn ? text.replace(/^\n/, "") : text));
      afterReturn = text.endsWith("\r");
    }
  } finally {
    if (stdin.isTTY) stdin.setRawMode?.(false);
    cli.note("");
  }
}
