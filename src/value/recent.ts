/** A map that makes room for a new key by dropping its oldest. */
export class RecentMap<Item> extends Map<string, Item> {
  constructor(private readonly most: number) {
    super()
  }

  override set(key: string, item: Item): this {
    if (this.size >= this.most && !this.has(key)) this.delete(this.keys().next().value as string)
    return super.set(key, item)
  }

  /** The item of this key, which is made and kept if there is none. */
  remember(key: string, make: (key: string) => Item): Item {
    if (!this.has(key)) this.set(key, make(key))
    return this.get(key) as Item
  }
}

const LONGEST_KEY = 16_000

/** Remembers what `make` gave for the latest keys. Keys that are too long to be worth holding are not kept. */
export function keepingRecent<Made>(most: number, make: (key: string) => Made): (key: string) => Made {
  const kept = new RecentMap<Made>(most)
  return (key) => (key.length > LONGEST_KEY ? make(key) : kept.remember(key, make))
}
