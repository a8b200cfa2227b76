// Texts in few bytes: a hash takes half a byte a digit, and a name only what the name before it lacks.

const DIGITS = "0123456789abcdef";
const ONLY_DIGITS = /^[\da-f]*$/;
/** `0` to `9` are 0x30 to 0x39, and `a` to `f` are 0x61 to 0x66. */
const digitValue = (code: number): number => (code & 15) + (code >> 6) * 9;

export class TextPacker {
  length = 0;
  #bytes = new Uint8Array(1024);

  /** A copy of what has been packed. */
  bytes(): Uint8Array {
    return this.#bytes.slice(0, this.length);
  }

  /** Seven bits to a byte, lowest first. */
  number(value: number): void {
    let rest = value;
    for (; rest > 0x7f; rest >>>= 7) this.#byte(0x80 | (rest & 0x7f));
    this.#byte(rest);
  }

  text(text: string): void {
    const isDigits = ONLY_DIGITS.test(text);
    this.number(text.length * 2 + Number(isDigits));
    if (!isDigits) for (let at = 0; at < text.length; at++) this.number(text.charCodeAt(at));
    for (let at = 0; isDigits && at < text.length; at += 2)
      this.#byte((digitValue(text.charCodeAt(at)) << 4) | digitValue(text.charCodeAt(at + 1) || 0));
  }

  /** Only the middle of `text`, between the start and the end that it shares with `earlier`. */
  textLike(earlier: string, text: string): void {
    const most = Math.min(earlier.length, text.length);
    let [head, tail] = [0, 0];
    while (head < most && earlier.charCodeAt(head) === text.charCodeAt(head)) head++;
    while (head + tail < most && earlier[earlier.length - 1 - tail] === text[text.length - 1 - tail]) tail++;
    this.number(head);
    this.number(tail);
    this.text(text.slice(head, text.length - tail));
  }

  #byte(value: number): void {
    if (this.length === this.#bytes.length) {
      const larger = new Uint8Array(this.length * 2);
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    this.#bytes[this.length++] = value;
  }
}

/** Gives back what a {@link TextPacker} was given, when asked in the same order. */
export class TextUnpacker {
  #at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get hasMore(): boolean {
    return this.#at < this.bytes.length;
  }

  number(): number {
    for (let value = 0, shift = 0; ; shift += 7) {
      const byte = this.bytes[this.#at++]!;
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
  }

  text(): string {
    const header = this.number();
    const [length, isDigits] = [header >> 1, (header & 1) === 1];
    const characters: string[] = [];
    while (characters.length < length) {
      if (!isDigits) characters.push(String.fromCharCode(this.number()));
      else characters.push(DIGITS[this.bytes[this.#at]! >> 4]!, DIGITS[this.bytes[this.#at++]! & 15]!);
    }
    return characters.join("").slice(0, length);
  }

  textLike(earlier: string): string {
    const [head, tail] = [this.number(), this.number()];
    return earlier.slice(0, head) + this.text() + earlier.slice(earlier.length - tail);
  }
}
