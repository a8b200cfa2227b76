const POLYNOMIAL = 0x1100b;
/** How many elements other than zero there are, so also how many rows a column of parity can tell apart. */
export const FIELD_ORDER = 0xffff;

/** GF(2^16), in which the CUETools database does its sums. Its generator, 2, is called alpha. */
export class Field {
  /** Twice round, so that two logarithms can be added without a remainder. */
  readonly powers = new Uint16Array(2 * FIELD_ORDER);
  readonly logs = new Uint16Array(FIELD_ORDER + 1);

  constructor() {
    for (let exponent = 0, value = 1; exponent < FIELD_ORDER; exponent++) {
      this.powers[exponent] = this.powers[exponent + FIELD_ORDER] = value;
      this.logs[value] = exponent;
      value = (value << 1) ^ (value & 0x8000 ? POLYNOMIAL : 0);
    }
  }

  times(left: number, right: number): number {
    return left === 0 || right === 0 ? 0 : this.powers[this.logs[left]! + this.logs[right]!]!;
  }

  /** A table of every word times alpha to this power, which is not negative. */
  productsOf(exponent: number): Uint16Array {
    const products = new Uint16Array(FIELD_ORDER + 1);
    for (let log = 0; log < FIELD_ORDER; log++) products[this.powers[log]!] = this.powers[log + exponent]!;
    return products;
  }

  over(left: number, right: number): number {
    return this.timesPower(left, -this.logs[right]!);
  }

  /** `value` times alpha to the power of `exponent`, which may be any whole number. */
  timesPower(value: number, exponent: number): number {
    const rest = exponent % FIELD_ORDER;
    return value === 0 ? 0 : this.powers[this.logs[value]! + (rest < 0 ? rest + FIELD_ORDER : rest)]!;
  }
}

let shared: Field | undefined;

export function theField(): Field {
  shared ??= new Field();
  return shared;
}
