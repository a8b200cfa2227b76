// Decides whether a link from a disc may be made. One that leads out of the folder could make a later program read or
// overwrite any file of the user's.
import { readlinkSync } from "node:fs";
import { join } from "node:path";
import { safeFileName } from "../../../core/index.js";
import { explainFileError, systemCodeOf } from "../../../core/index.node.js";

/** As many as Linux follows in one path. */
const MOST_HOPS = 40;

/**
 * The names from the top of the folder to where the link `name` leads, or undefined if that may be outside. A link
 * may climb only at its start, and no higher than the folder; a later `..` could climb through another link.
 */
function routeOf(name: string, target: string): string[] | undefined {
  if (target === "" || target.startsWith("/")) return undefined;
  const route = name.split("/").slice(0, -1);
  let hasDescended = false;
  for (const part of target.split("/")) {
    if (part === "" || part === ".") continue;
    if (part === "..") {
      if (hasDescended || route.pop() === undefined) return undefined;
      continue;
    }
    // This also refuses what climbs only on Windows: a backslash, a drive letter or a device.
    if (part !== safeFileName(part)) return undefined;
    route.push(part);
    hasDescended = true;
  }
  return route;
}

/** Whether a route passes a link that is in the folder already, or is about to be, and that leads out of it. */
function leavesByLink(folder: string, start: readonly string[], coming: ReadonlyMap<string, string>): boolean {
  let route = start;
  for (let length = 1, hops = 0; length <= route.length; length++) {
    const name = route.slice(0, length).join("/");
    const target = coming.get(name) ?? targetOnDisk(join(folder, name));
    if (target === undefined) continue;
    const onward = ++hops <= MOST_HOPS && routeOf(name, target);
    if (!onward) return true;
    route = [...onward, ...route.slice(length)];
    length = 0;
  }
  return false;
}

function targetOnDisk(path: string): string | undefined {
  try {
    return readlinkSync(path);
  } catch (error) {
    // There is nothing of that name, or it is no link.
    if (["ENOENT", "ENOTDIR", "EINVAL", "ENAMETOOLONG", "UNKNOWN"].includes(systemCodeOf(error) ?? ""))
      return undefined;
    throw explainFileError(error, "look at", path);
  }
}

/** Of the links that a disc brings, as targets by their names below `folder`, the names of those that stay inside it. */
export function linksThatStayInside(folder: string, links: ReadonlyMap<string, string>): Set<string> {
  const staysInside = ([name, target]: readonly [string, string]): boolean => {
    const route = routeOf(name, target);
    return route !== undefined && !leavesByLink(folder, route, links);
  };
  return new Set([...links].filter(staysInside).map(([name]) => name));
}
