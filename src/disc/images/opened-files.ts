import { isDiscwireError } from "../../../protocol/index.js";
import { type AbortOptions, type ByteSource, closable, type WorkOptions } from "../../core/index.js";
import { type AbortableSource, type CheckedSource, isChecked } from "../checked-source.js";
import type { ContainerCheck } from "../disc.js";
import { isEcm, openEcm } from "./ecm.js";
import type { DiscFolder } from "./options.js";

/** A file as it was opened, and what it holds: the same, or what an ECM file restores. */
interface Held {
  readonly stored: ByteSource;
  readonly content: ByteSource;
}

/** The files that one disc has open. A file that was only looked at and closed again is not among them. */
export class OpenedFiles {
  readonly #held = new Set<Held>();

  constructor(private readonly options: AbortOptions) {}

  get stored(): ByteSource[] {
    return [...this.#held].map(({ stored }) => stored);
  }

  get contents(): ByteSource[] {
    return [...this.#held].map(({ content }) => content);
  }

  /** Takes a file over, and gives its content. */
  async hold(stored: ByteSource): Promise<AbortableSource> {
    try {
      const content: AbortableSource = (await isEcm(stored)) ? await openEcm(stored, this.options) : stored;
      const held = { stored, content };
      this.#held.add(held);
      const release = (): Promise<void> | undefined => (this.#held.delete(held) ? stored.close() : undefined);
      const { name, size } = content;
      return { name, size, read: (...range) => content.read(...range), ...closable(release) };
    } catch (error) {
      await stored.close();
      throw error;
    }
  }

  through(folder: DiscFolder): DiscFolder {
    return { list: (path) => folder.list(path), open: async (path) => this.hold(await folder.open(path)) };
  }

  async confirm(options: WorkOptions): Promise<void> {
    for (const source of this.#checked()) await source.confirm(options);
  }

  async check(options: WorkOptions): Promise<ContainerCheck[]> {
    const checks: ContainerCheck[] = [];
    for (const source of this.#checked()) {
      const name = `${source.checksumName} of ${source.name}`;
      try {
        await source.confirm(options);
        checks.push({ name, ok: true });
      } catch (error) {
        if (!isDiscwireError(error, "archive-damaged", "image-damaged")) throw error;
        checks.push({ name, ok: false });
      }
    }
    return checks;
  }

  async close(): Promise<void> {
    await Promise.all(this.stored.map((source) => source.close()));
  }

  #checked(): CheckedSource[] {
    return [...new Set([...this.contents, ...this.stored])].filter(isChecked);
  }
}
