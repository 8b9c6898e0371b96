import { compileDelay, type Delay } from '../../engine/respond/delay.js'
import type { ResponseTools } from '../../engine/respond/response-tools.js'
import { compileTransitions, type Transitions } from '../../engine/respond/transitions.js'
import { OPERATORS } from '../../language/match/operators.js'
import { compileMatcher } from '../../language/match/value-matcher.js'
import type { Render } from '../../language/template/expression.js'
import { documentIn } from '../../value/parse-json.js'
import { asList, entriesOf, isMap, isScalar, type Path, type Value } from '../../value/value.js'
import { compileData } from './compile-data.js'
import type { RuleDefinition } from './schema.js'

export interface Message {
  text: string
  /** What templates see: the parsed JSON object or array, or else the text. */
  value: Value
}

export interface Rule {
  matches(message: Message): boolean
  transitions: Transitions | undefined
  delay: Delay | undefined
  send: Render[]
  close: { code: number; reason: Render } | undefined
}

const NORMAL_CLOSURE = 1000

export function readMessage(text: string): Message {
  return { text, value: documentIn(text) ?? text }
}

export function compileMessages(written: Value | undefined, at: Path, tools: ResponseTools): Render[] {
  return asList(written).map((item, index) => compileData(item, Array.isArray(written) ? [...at, index] : at, tools))
}

export function compileRule(written: RuleDefinition, at: Path, tools: ResponseTools): Rule {
  return {
    matches: compileMatch(written.match, [...at, 'match'], tools),
    transitions: compileTransitions(written.transitions, [...at, 'transitions'], tools),
    delay: compileDelay(written.delay, [...at, 'delay'], tools),
    send: compileMessages(written.send ?? [], [...at, 'send'], tools),
    close: compileClose(written.close, [...at, 'close'], tools),
  }
}

function compileMatch(pattern: Value | undefined, at: Path, tools: ResponseTools): Rule['matches'] {
  if (pattern === undefined) return () => true
  const isForJson = describesJson(pattern)
  const { test } = compileMatcher(pattern, isForJson ? 'json' : 'text', at, tools)
  return ({ text, value }) => test(isForJson ? value : text)
}

/** A pattern of text and operators alone looks at the message's text, so `$contains` searches a JSON message too. */
function describesJson(pattern: Value): boolean {
  if (!isMap(pattern)) return !isScalar(pattern)
  const entries = entriesOf(pattern)
  const isOnText = ([key, argument]: [string, Value]): boolean =>
    OPERATORS.has(key) && !(key === '$oneOf' ? asList(argument) : [argument]).some(describesJson)
  return entries.length === 0 || !entries.every(isOnText)
}

function compileClose(written: RuleDefinition['close'], at: Path, tools: ResponseTools): Rule['close'] {
  if (!written) return undefined
  const { code, reason } = isMap(written) ? written : { code: written === true ? undefined : written, reason: '' }
  return { code: Number(code ?? NORMAL_CLOSURE), reason: tools.text(reason, [...at, 'reason']) }
}
