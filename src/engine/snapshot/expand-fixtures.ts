// Puts lists in the place of the fixtures' repeats: in the order in which they need each other, and only where an
// earlier list will not do.
import { repeatFindings } from '../../language/template/repeat.js'
import { lazyMap } from '../../language/template/root-values.js'
import { type Finding, isError } from '../../source/problem.js'
import { isRepeat, REPEAT, type Repeat, repeatKeysIn } from '../../value/repeat.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { child, entriesOf, isMap, mapValues, type Path, type Value, type ValueMap } from '../../value/value.js'
import { fixtureTree } from './fixture-tree.js'
import { type SeedList, seedList } from './seed-list.js'

/** A fixture that has the key `$repeat` somewhere. */
export interface Expansion {
  written: Value
  /** Undefined if there are errors. */
  data: Value | undefined
  /** Their paths are relative to the fixture. */
  findings: Finding[]
  lists: Map<string, MadeList>
}

export type Expansions = ReadonlyMap<string, Expansion>

/** What a repeat saw at a path of the fixtures: a value, a map, or a map's keys. */
type Look = { path: Path } & ({ value: Value | undefined } | { keys?: string })

interface MadeList extends SeedList {
  text: string
  looks: Look[]
}

interface Site {
  /** The dotted path. */
  name: string
  fixture: string
  at: Path
  repeat: Repeat
  list?: MadeList
}

const keyOf = (path: Path): string => path.join('\0')
const isSame = (a: Value | undefined, b: Value | undefined): boolean =>
  a === b || (a !== undefined && b !== undefined && stringifyJson(a) === stringifyJson(b))

/** By the written fixture. An upload is expanded to check it, and then again to serve it. */
const latest = new WeakMap<object, Expansion>()

/** Expands the fixtures at `paths`. Lists and fixtures that come out as in `earlier` are those same objects. */
export function expandFixtures(
  written: ReadonlyMap<string, Value>,
  paths: string[],
  broken: ReadonlyMap<string, string>,
  earlier: (Expansions | undefined)[],
): Expansions {
  const expansions = new Map<string, Expansion>()
  const sites = new Map<string, Site>()
  const aboveSites = new Set<string>()
  for (const fixture of paths) {
    const value = written.get(fixture) ?? null
    const found = repeatKeysIn(value)
    const findings = found.flatMap(({ at, map }) => (isRepeat(map) ? [] : repeatFindings(map, at)))
    if (found.length > 0) expansions.set(fixture, { written: value, data: undefined, findings, lists: new Map() })
    for (const { at, map } of found) {
      if (!isRepeat(map)) continue
      const path = [...fixture.split('.'), ...at]
      sites.set(keyOf(path), { name: path.join('.'), fixture, at, repeat: map })
      for (const length of path.keys()) aboveSites.add(keyOf(path.slice(0, length)))
    }
  }
  if (expansions.size === 0) return expansions
  const { tree } = fixtureTree(written)
  const versionsOf = (fixture: string): Expansion[] =>
    [...earlier.map((all) => all?.get(fixture)), latest.get(Object(written.get(fixture)))].filter((one) => !!one)

  /** Renders cannot nest, so one that meets a list that is not made yet is dropped, and begun again after that list. */
  let awaited: Site | undefined

  function filled(value: Value, path: Path): Value {
    const site = sites.get(keyOf(path))
    if (site?.list?.items !== undefined) return site.list.items
    if (site) {
      if (!site.list) awaited ??= site
      throw new Error(`this needs "${site.name}", which has an error`)
    }
    if (!aboveSites.has(keyOf(path))) return value
    if (Array.isArray(value)) return value.map((item, index) => filled(item, [...path, index]))
    return isMap(value) ? mapValues(value, (item, key) => filled(item, [...path, key])) : value
  }

  /** The fixtures as templates see them, with a note of each look. */
  function watched(value: Value | undefined, path: Path, looks: Look[]): Value | undefined {
    if (!isMap(value) || sites.has(keyOf(path))) {
      const look: Look = { path, value: undefined }
      looks.push(look)
      look.value = value === undefined ? undefined : filled(value, path)
      return look.value
    }
    const look: Look & { keys?: string } = { path }
    looks.push(look)
    const children = new Map<string, Value | undefined>()
    const keys = (): string[] => {
      const all = entriesOf(value).map(([key]) => key)
      look.keys = keyOf(all)
      return all
    }
    const read = (key: string): Value | undefined => {
      if (!children.has(key)) children.set(key, watched(child(value, key), [...path, key], looks))
      return children.get(key)
    }
    return lazyMap(keys, read, (key) => Object.hasOwn(value, key))
  }

  function stillHolds(look: Look): boolean {
    try {
      const now = look.path.reduce<Value | undefined>(child, watched(tree, [], []))
      if ('value' in look) return !isMap(now) && isSame(now, look.value)
      return isMap(now) && (look.keys === undefined || look.keys === keyOf(Object.keys(now)))
    } catch {
      return false
    }
  }

  function attempt({ name, fixture, repeat }: Site): MadeList | undefined {
    const text = stringifyJson(repeat)
    const before = versionsOf(fixture).flatMap(({ lists }) => lists.get(name) ?? [])
    const kept = before.find((list) => list.text === text && list.looks.every(stillHolds))
    if (kept || awaited) return kept
    const looks: Look[] = []
    const { items, findings } = seedList(repeat, name, watched(tree, [], looks) as ValueMap, broken)
    return { text, looks, findings, items: before.find((list) => isSame(list.items, items))?.items ?? items }
  }

  function make(site: Site, waiting: Site[]): void {
    while (!site.list) {
      const list = attempt(site)
      const next = awaited
      awaited = undefined
      const chain = [...waiting, site]
      if (!next) site.list = list
      else if (!chain.includes(next)) make(next, chain)
      else site.list = circle([site, ...chain.slice(chain.indexOf(next))])
    }
  }

  for (const site of sites.values()) {
    make(site, [])
    const expansion = expansions.get(site.fixture)
    if (!site.list || !expansion) continue
    expansion.lists.set(site.name, site.list)
    expansion.findings.push(...site.list.findings.map((finding) => ({ ...finding, at: [...site.at, ...finding.at] })))
  }
  for (const [fixture, expansion] of expansions) {
    const { written: value, lists, findings } = expansion
    const same = versionsOf(fixture).find(
      (other) =>
        isSame(other.written, value) && [...lists].every(([name, { items }]) => other.lists.get(name)?.items === items),
    )
    if (!findings.some(isError)) expansion.data = same?.data ?? filled(value, fixture.split('.'))
    latest.set(Object(value), expansion)
  }
  return expansions
}

function circle(sites: Site[]): MadeList {
  const names = sites.map(({ name }) => name).join(' -> ')
  const message = `these lists need each other in a circle: ${names}; make one reference with randomInt or @index`
  return { text: '', looks: [], items: undefined, findings: [{ at: [REPEAT], onKey: true, message }] }
}

/** Puts the expansions in. One with errors stays as `lastGood` has it, or else is noted in `broken`. */
export function applyExpansions(
  expansions: Expansions,
  fixtures: { byPath: Map<string, Value>; broken: Map<string, string> },
  lastGood: ReadonlyMap<string, Value> | undefined,
  causeOf: (path: string, finding: Finding) => string,
): void {
  for (const [path, expansion] of expansions) {
    const data = expansion.data ?? lastGood?.get(path)
    const error = expansion.findings.find(isError)
    if (data !== undefined) fixtures.byPath.set(path, data)
    else if (error && fixtures.byPath.delete(path)) fixtures.broken.set(path, causeOf(path, error))
  }
}
