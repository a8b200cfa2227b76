/** The same as in package.json. Raise it for each release: a recording replays exactly only on the version that made it. */
export const VERSION = "0.2.0";
