/** A map that counts its changes and can tell a store about them. Values are replaced, never changed in place. */
export class Table<Item> extends Map<string, Item> {
  revision = 0
  /** Called before a key changes, with the value that it had. */
  onChange: ((key: string, previous: Item | undefined) => void) | undefined
  /** Are told the same, by those who read the table as it was earlier. */
  watchers: Set<(key: string, previous: Item | undefined) => void> | undefined

  /** While it is set, each change adds what takes it back. */
  journal: (() => void)[] | undefined

  override set(key: string, item: Item): this {
    this.#beforeChange(key)
    return super.set(key, item)
  }

  override delete(key: string): boolean {
    if (!this.has(key)) return false
    this.#beforeChange(key)
    return super.delete(key)
  }

  override clear(): void {
    for (const key of this.keys()) this.delete(key)
  }

  #beforeChange(key: string): void {
    this.revision++
    if (!this.onChange && !this.journal && !this.watchers?.size) return
    const previous = this.get(key)
    this.onChange?.(key, previous)
    if (this.watchers) for (const watcher of this.watchers) watcher(key, previous)
    this.journal?.push(() => (previous === undefined ? this.delete(key) : this.set(key, previous)))
  }
}

/** Adds one to a counter and gives the new count. */
export function increment(table: Table<number>, key: string): number {
  const count = (table.get(key) ?? 0) + 1
  table.set(key, count)
  return count
}
