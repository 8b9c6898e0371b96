/** A map that counts its changes and can tell a store about them. Values are replaced, never changed in place. */
export class Table<Item> extends Map<string, Item> {
  revision = 0
  /** Called before a key changes, with the value that it had. */
  onChange: ((key: string, previous: Item | undefined) => void) | undefined

  override set(key: string, item: Item): this {
    this.onChange?.(key, this.get(key))
    this.revision++
    return super.set(key, item)
  }

  override delete(key: string): boolean {
    if (!this.has(key)) return false
    this.onChange?.(key, this.get(key))
    this.revision++
    return super.delete(key)
  }

  override clear(): void {
    for (const key of this.keys()) this.delete(key)
  }
}

/** Adds one to a counter and gives the new count. */
export function increment(table: Table<number>, key: string): number {
  const count = (table.get(key) ?? 0) + 1
  table.set(key, count)
  return count
}
