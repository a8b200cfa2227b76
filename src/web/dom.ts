import { isDiscwireError, messageOf } from "../../protocol/index.js";
import { printable, safeFileName } from "../core/index.js";

export type Content = Node | string | number | undefined | false;

const DOWNLOAD_URL_MS = 60_000;

/** Strings become text nodes and never markup, so a name from a disc or a player cannot inject anything. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<Pick<HTMLElement, "className" | "title" | "role" | "ariaLabel" | "tabIndex">>,
  ...children: Content[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  for (const child of children)
    if (child !== undefined && child !== false) node.append(child instanceof Node ? child : printable(String(child)));
  return node;
}

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function button(
  label: string,
  className: string,
  action: () => unknown,
  ariaLabel: string | null = null,
): HTMLButtonElement {
  const node = element("button", { className, ariaLabel }, label);
  node.type = "button";
  node.addEventListener("click", action);
  return node;
}

export function actions(...buttons: Content[]): HTMLElement {
  return element("p", { className: "actions" }, ...buttons);
}

/** A column that holds numbers is set to the right. */
export function table(label: string, headings: readonly string[], rows: readonly (readonly Content[])[]): HTMLElement {
  const classOf = headings.map((_, column) => (rows.some((row) => typeof row[column] === "number") ? "number" : ""));
  const line = (tag: "th" | "td", cells: readonly Content[]): HTMLElement =>
    element(
      "tr",
      {},
      ...cells.map((cell, column) =>
        element(tag, { className: classOf[column] }, typeof cell === "number" ? cell.toLocaleString("en") : cell),
      ),
    );
  const body = element("tbody", {}, ...rows.map((row) => line("td", row)));
  return element(
    "div",
    { className: "scroll", role: "region", ariaLabel: label },
    element("table", {}, element("thead", {}, line("th", headings)), body),
  );
}

export function notice(text: string): HTMLElement {
  return element("p", { className: "notice", role: "status" }, text);
}

export function errorNotice(error: unknown, advice?: string): HTMLElement {
  const hint = advice ?? (isDiscwireError(error) ? error.hint : undefined);
  return element(
    "p",
    { className: "notice error", role: "alert" },
    element("strong", {}, messageOf(error)),
    hint && ` ${hint}`,
  );
}

export function download(name: string, content: Blob | Uint8Array): void {
  const link = element("a", {});
  link.href = URL.createObjectURL(new Blob([content as BlobPart], { type: "application/octet-stream" }));
  link.download = safeFileName(name);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_URL_MS);
}
