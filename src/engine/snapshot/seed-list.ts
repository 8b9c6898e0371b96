// Makes the list that one `$repeat` in a fixture stands for.
import type { Context } from '../../language/context.js'
import type { Evaluate } from '../../language/template/expression.js'
import { beginRender, checkSize, MAX_OUTPUT, MAX_STEPS, underOneWatch } from '../../language/template/limits.js'
import { compileRepeat, exactCount, repeatFindings } from '../../language/template/repeat.js'
import { currentRound, keepingRound } from '../../language/template/rounds.js'
import { looksLikeTemplate, Template } from '../../language/template/template.js'
import { type Finding, isError } from '../../source/problem.js'
import { messageOf, TextError } from '../../system/errors.js'
import { type Random, wideRandom } from '../../value/random.js'
import { hasRepeatKey, isRepeat, REPEAT, type Repeat } from '../../value/repeat.js'
import { toText } from '../../value/stringify-json.js'
import { entriesOf, isMap, mapValues, type Path, setKey, type Value, type ValueMap } from '../../value/value.js'
import { fixtureAt } from './fixture-tree.js'

/** What `now` is in a fixture. Changing it changes users' data. */
const REFERENCE_TIME = Date.UTC(2025, 0, 1)
const MOST_SECONDS = 20
const ONLY_FIXTURES = 'a fixture is made before any request, so its templates see only "fixtures"'

export interface SeedList {
  /** Undefined if there are errors. */
  items: Value | undefined
  /** Their paths are relative to the repeat. */
  findings: Finding[]
}

/** `name` is the repeat's dotted path. Each value is seeded by that, its place in `$item` and its indexes. */
export function seedList(
  written: Repeat,
  name: string,
  fixtures: ValueMap,
  broken: ReadonlyMap<string, string>,
): SeedList {
  const findings: Finding[] = []
  const spent = { items: 0, size: 0 }
  let place: Path = [REPEAT]
  let random: Random

  function spend(items: number, size: number): void {
    spent.items += items
    spent.size += size
    if (spent.items <= MAX_STEPS && spent.size <= MAX_OUTPUT) return
    place = [REPEAT]
    throw new Error(
      `this makes more than ${spent.size > MAX_OUTPUT ? '100 MB of data' : '1,000,000 items'}; lower "${REPEAT}"`,
    )
  }

  function parse(source: string, at: Path): Template | undefined {
    const report = (message: string, offset?: number): void => void findings.push({ at, message, offset })
    try {
      const template = new Template(source)
      const { errors, rootErrors, partials, rootPaths } = template.inspection
      for (const { message, offset } of [...errors, ...rootErrors]) report(message, offset)
      for (const { offset } of partials) report('a fixture cannot use a partial', offset)
      for (const { parts, offset } of rootErrors.length > 0 ? [] : rootPaths) {
        const steps = parts.slice(1).filter((step) => step !== 'length')
        try {
          if (parts[0] !== 'fixtures') report(ONLY_FIXTURES, offset)
          else if (steps.length > 0 && !steps.some((step) => step.includes('.')))
            fixtureAt(fixtures, broken, steps.join('.'))
        } catch (error) {
          report(messageOf(error), offset)
        }
      }
      return template
    } catch (error) {
      report(messageOf(error), error instanceof TextError ? error.offset : undefined)
      return undefined
    }
  }

  function compileText(source: string, at: Path, seed = JSON.stringify([name, ...at])): Evaluate {
    const evaluate = looksLikeTemplate(source) && parse(source, at)?.evaluator({})
    if (!evaluate) return () => source
    return (context) => {
      let indexes = ''
      for (let round = currentRound(); round; round = round._parent) indexes += `${round.index} `
      place = at
      random = wideRandom(indexes + seed)
      const value = evaluate(context)
      spend(0, checkSize(value))
      return value === undefined ? undefined : copyOf(value)
    }
  }

  function compile(value: Value, at: Path): Evaluate {
    if (hasRepeatKey(value)) findings.push(...repeatFindings(value, at))
    if (isRepeat(value)) {
      const onItem = (size: number): void => {
        spend(1, size)
        beginRender()
      }
      return compileRepeat(value, at, { value: compile, count: exactCount, onItem })
    }
    if (Array.isArray(value)) {
      const items = value.map((item, index) => compile(item, [...at, index]))
      return (context) => items.map((item) => item(context)).filter((item) => item !== undefined)
    }
    if (!isMap(value)) return typeof value === 'string' ? compileText(value, at) : () => value
    const fields = entriesOf(value).map(([key, item]) => ({
      key: compileText(key, [...at, key], JSON.stringify([name, ...at, { key }])),
      item: compile(item, [...at, key]),
    }))
    return (context) => {
      const map: ValueMap = {}
      for (const field of fields) {
        const item = field.item(context)
        if (item !== undefined) setKey(map, toText(field.key(context)), item)
      }
      return map
    }
  }

  const make = compile(written, [])
  if (findings.some(isError)) return { items: undefined, findings }
  const context = seedContext(fixtures, () => random())
  const tooSlow = (): Error => new Error(`making the list took more than ${MOST_SECONDS} seconds`)
  try {
    beginRender()
    return { items: keepingRound(() => underOneWatch(MOST_SECONDS * 1000, () => make(context), tooSlow)), findings }
  } catch (error) {
    return { items: undefined, findings: [...findings, { at: place, message: messageOf(error) }] }
  }
}

/** A template may give a map of other fixtures, which is only a view of them. */
function copyOf(value: Value): Value {
  if (Array.isArray(value)) return value.map(copyOf)
  return isMap(value) ? mapValues(value, copyOf) : value
}

export function seedContext(fixtures: ValueMap, random: Random): Context {
  const refuse = (): never => {
    throw new Error(ONLY_FIXTURES)
  }
  return {
    get request() {
      return refuse()
    },
    get state() {
      return refuse()
    },
    params: {},
    requestVariant: '',
    calls: 0,
    keyPrefix: '',
    fixtures,
    random,
    now: () => REFERENCE_TIME,
    isSeedData: true,
  }
}
