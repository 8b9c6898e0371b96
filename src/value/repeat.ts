import { entriesOf, isMap, type Path, type Value, type ValueMap } from './value.js'

export const REPEAT = '$repeat'
export const ITEM = '$item'

/** A map that stands for a list. It takes both keys, since data may happen to have one. */
export type Repeat = ValueMap & { [REPEAT]: Value; [ITEM]: Value }

export function hasRepeatKey(value: unknown): value is ValueMap {
  return isMap(value) && Object.hasOwn(value, REPEAT)
}

export function isRepeat(value: unknown): value is Repeat {
  return hasRepeatKey(value) && Object.hasOwn(value, ITEM)
}

/** Each map with the key `$repeat`, and its place. It does not look into repeats. */
export function repeatKeysIn(root: Value | undefined): { at: Path; map: ValueMap }[] {
  const found: { at: Path; map: ValueMap }[] = []
  const at: (string | number)[] = []
  function visit(value: Value | undefined): void {
    if (hasRepeatKey(value)) found.push({ at: [...at], map: value })
    if (isRepeat(value)) return
    for (const [key, item] of Array.isArray(value) ? value.entries() : isMap(value) ? entriesOf(value) : []) {
      if (typeof item !== 'object') continue
      at.push(key)
      visit(item)
      at.pop()
    }
  }
  visit(root)
  return found
}
