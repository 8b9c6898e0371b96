import { decodeFile } from '../../source/decode-file.js'
import { ProblemsError } from '../../source/problem.js'
import { escapeRegex } from '../../value/regex.js'
import { child, entriesOf, isMap, mapOf, type Value, type ValueMap } from '../../value/value.js'
import type { BodyFiles } from '../conversion/body-files.js'
import { conditionRegex } from '../conversion/condition-text.js'
import { fillTokens } from '../conversion/fill-tokens.js'
import type { ResponseDraft } from '../conversion/response-draft.js'
import type { Section } from '../conversion/section.js'
import { type Code, call, literal, member, withDefault } from '../conversion/template-code.js'
import { attempt, unsupported } from '../conversion/unsupported.js'
import type { ImportOutput } from '../import-output.js'
import { standardPath } from './value-pattern.js'

/** A placeholder in a response, as a regex, and the code for each text that it finds. */
interface Placeholder {
  source: string
  codeFor(token: string): Code | undefined
}

/** The `wait`, `copy` and `lookup` behaviors of responses. */
export class Behaviors {
  readonly #tables = new Map<string, { fixture: Code; columns: string[] }>()

  constructor(
    private readonly files: BodyFiles,
    private readonly output: ImportOutput,
  ) {}

  /** Finishes the draft with the response's behaviors, in either spelling. */
  apply(response: Section, draft: ResponseDraft): ValueMap {
    const placeholders: Placeholder[] = []
    let delay = 0
    const listed = Array.isArray(response.peek('behaviors')) ? response.sections('behaviors') : []
    for (const behavior of [response.section('_behaviors'), ...listed]) {
      behavior.ignore('repeat')
      for (const key of [
        'decorate',
        'shellTransform',
        ...(Number.isNaN(Number(behavior.peek('wait'))) ? ['wait'] : []),
      ]) {
        if (behavior.has(key))
          behavior.omit(key, 'it is code, which is never imported; the response is served without it')
      }
      delay += Math.max(0, Number(behavior.value('wait')) || 0)
      for (const key of ['lookup', 'copy'].filter((name) => behavior.has(name))) {
        for (const one of Array.isArray(behavior.peek(key)) ? behavior.sections(key) : [behavior.section(key)]) {
          attempt(
            () => placeholders.push(key === 'copy' ? copied(one) : this.#lookedUp(one)),
            (reason) => one.omitQuoting('', `${reason}; its token stays in the response`),
          )
        }
      }
    }
    draft.set('delay', delay || undefined)
    if (placeholders.length === 0) return draft.finish()
    const tokens = new RegExp(placeholders.map(({ source }) => source).join('|'))
    const codeFor = (token: string): Code | undefined =>
      placeholders.find(({ source }) => new RegExp(`^(?:${source})$`).test(token))?.codeFor(token)
    return fillTokens(draft, tokens, codeFor)
  }

  #lookedUp(lookup: Section): Placeholder {
    const [into, key, csv] = [tokenOf(lookup), lookup.section('key'), lookup.section('fromDataSource').section('csv')]
    const [path, keyColumn] = [csv.text('path') ?? '', csv.text('keyColumn') ?? '']
    const { fixture, columns } = this.#table(path, csv.text('delimiter') ?? ',')
    if (!columns.includes(keyColumn))
      unsupported(`${path} has no column "${keyColumn}", only "${columns.join('", "')}"; check its "delimiter"`)
    const row = call('find', fixture, literal(keyColumn), selected(key)(key.number('index') ?? 0))
    return {
      source: `${escapeRegex(into)}\\[["']?(?:${columns.map(escapeRegex).join('|')})["']?\\]`,
      codeFor: (token) =>
        call(
          'default',
          member(row, [token.slice(into.length).replace(/^\[["']?|["']?\]$/g, '')]),
          call('when', row, '""', literal(token)),
        ),
    }
  }

  #table(path: string, delimiter: string): { fixture: Code; columns: string[] } {
    const known = this.#tables.get(path)
    if (known) return known
    // The path is from where mountebank was started, which may be above the file's folder.
    const tails = path.split('/').map((_, index, parts) => parts.slice(index).join('/'))
    const found = tails.find((tail) => this.files.peek(tail)) ?? path
    const [columns = [], ...rows] = csvRows(csvText(found, this.files.read(found)), delimiter)
    const items = rows.map((row) => mapOf(columns.map((column, index) => [column, row[index] ?? ''])))
    const name = this.output.data(path.replace(/^.*[/\\]|\.\w+$/g, ''), items)
    const table = { fixture: member('fixtures', [name]), columns }
    this.#tables.set(path, table)
    return table
  }
}

function tokenOf(behavior: Section): string {
  return behavior.text('into') || behavior.fail('into', 'is missing')
}

function copied(copy: Section): Placeholder {
  const [into, select] = [tokenOf(copy), selected(copy)]
  return {
    source: `${escapeRegex(into)}(?:\\[\\d\\])?`,
    codeFor: (token) => select(Number(token.slice(into.length + 1, -1)), literal(token)),
  }
}

/** Gives the code for the nth value that `using` selects from the request, with a fallback for none. */
function selected(section: Section): (index: number, fallback?: Code) => Code {
  const [from, using] = [sourceOf(section.value('from')), section.section('using')]
  const [method, selector = '', options] = [using.text('method'), using.text('selector'), using.value('options')]
  using.ignore('ns')
  const nth = (list: Code, index: number): Code => member(list, [String(index)])
  if (method === 'jsonpath') {
    const query = literal(standardPath(selector))
    return (index, fallback) => withDefault(nth(call('list', call('jsonPath', from, query)), index), fallback)
  }
  if (method === 'xpath') {
    // A name with no prefix matches in any namespace.
    const query = literal(selector.replace(/(?<![\w:'"-])[a-z][\w-]*:(?=[a-z*])/gi, ''))
    return (index, fallback) =>
      withDefault(
        index === 0 ? call('xpath', from, query) : nth(call('xpath', from, query, 'all=true'), index),
        fallback,
      )
  }
  const flags = (child(options, 'ignoreCase') ? 'i' : '') + (child(options, 'multiline') ? 'm' : '')
  conditionRegex(selector)
  const regex = literal((flags && `(?${flags})`) + selector)
  return (index, fallback) =>
    call('regexExtract', from, regex, String(index), ...(fallback ? [`default=${fallback}`] : []))
}

function sourceOf(from: Value | undefined): Code {
  if (from === 'path' || from === 'body' || from === 'method') return `request.${from}`
  const [field, name] = (isMap(from) && entriesOf(from)[0]) || []
  if (typeof name !== 'string') unsupported('it copies from a part of the request that has no counterpart')
  if (field === 'headers') return member('request.headers', [name.toLowerCase()])
  return member(field === 'query' ? 'request.query' : 'request.parameters', [name])
}

/** Spreadsheets save CSV with a byte-order mark, in UTF-16 or in a code page. */
function csvText(name: string, bytes: Buffer): string {
  try {
    return decodeFile(name, bytes)
  } catch (error) {
    const [problem] = error instanceof ProblemsError ? error.problems : []
    if (!problem) throw error
    return unsupported(`${name}:${problem.line}: ${problem.message}`)
  }
}

function csvRows(text: string, delimiter: string): string[][] {
  const cell = new RegExp(`(?:"((?:[^"]|"")*)"|(.*?))(${escapeRegex(delimiter)}|\\r?\\n|$)`, 'gy')
  const rows: string[][] = [[]]
  for (const [, quoted, plain = '', end] of text.trimEnd().matchAll(cell)) {
    rows.at(-1)?.push(quoted?.replaceAll('""', '"') ?? plain)
    if (end === '') break
    if (end !== delimiter) rows.push([])
  }
  return rows
}
