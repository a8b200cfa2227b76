import { ERROR_CATALOGUE } from "../../protocol/errors/catalogue.js";

/** The text of docs/errors.md. */
export function errorList() {
  const sections = Object.entries(ERROR_CATALOGUE).flatMap(([part, codes]) => [
    `## ${part}`,
    Object.entries(codes)
      .map(([code, meaning]) => `- \`${code}\`: ${meaning}`)
      .join("\n"),
  ]);
  const opening = [
    "<!-- `npm run docs` writes this page from protocol/errors/. -->",
    "# Error codes",
    "These are the values of `DiscwireError.code`, and of `error.code` in a command's JSON.\n[Troubleshooting](troubleshooting.md) shows how a program uses them.",
  ];
  return `${[...opening, ...sections].join("\n\n")}\n`;
}
