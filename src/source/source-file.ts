import { readFileSync, statSync } from 'node:fs'
import type { Problem } from '../api/index.js'
import { codeOf, messageOf, TextError } from '../system/errors.js'
import { formatSize } from '../value/units.js'
import type { Value } from '../value/value.js'
import { stringsIn } from '../value/value.js'
import { decodeFile } from './decode-file.js'
import type { Format } from './format.js'
import { jsonFormat } from './json-format.js'
import { fenceIn, oddSpaceIn } from './pasted-text.js'
import type { Severity } from './problem.js'
import { type Finding, isError, ProblemsError, problemAt } from './problem.js'
import { withColonHint } from './tight-colon.js'
import { yamlFormat } from './yaml-format.js'

const MAX_FILE_SIZE = 100 * 2 ** 20

/** A parsed YAML or JSON file. Syntax trees are large, so it is parsed again when something must be located. */
export interface SourceFile {
  /** The name to show in messages. */
  file: string
  text: string
  format: Format
  documents: Value[]
  /** An earlier start compiled this text to pairs with one fixed response each, no finding, and no use of other files. */
  isPlainPair?: boolean
  /** Set where mockctl has made it from another file. */
  isDerived?: boolean
}

/** Throws ProblemsError. */
export function readTextFile(path: string, file = path, knownSize?: number): string {
  let bytes: Buffer
  try {
    if ((knownSize ?? statSync(path).size) > MAX_FILE_SIZE)
      throw new Error(`it is larger than ${formatSize(MAX_FILE_SIZE)}`)
    // Node reads text in one call, and most files need no decoding beyond that.
    const text = readFileSync(path, { encoding: 'utf8' })
    if (!/[\0\r\ufeff\ufffd]/.test(text)) return text
    bytes = readFileSync(path)
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'it does not exist' : messageOf(error)
    throw new ProblemsError([problemAt(file, '', 0, `cannot read the file: ${cause}`)])
  }
  return decodeFile(file, bytes)
}

/** Throws ProblemsError. */
export function parseSource(file: string, text: string, format = formatOf(file)): SourceFile {
  try {
    return { file, text, format, documents: format.parse(text) }
  } catch (error) {
    const { offset, message } = causeOf(error, text)
    throw new ProblemsError([problemAt(file, text, offset, withColonHint(message, text, offset))])
  }
}

/** A parser's own failure is the file's problem too, so that no file can stop the others. */
function causeOf(error: unknown, text: string): TextError {
  if (!(error instanceof TextError)) return new TextError(`cannot parse the file: ${messageOf(error)}`, 0)
  // The parser may stumble a line before the character that is at fault.
  const isNear = (cause: TextError | undefined): boolean =>
    !!cause && text.slice(error.offset, cause.offset).split('\n', 3).length < 3
  return [fenceIn(text), oddSpaceIn(text)].find(isNear) ?? error
}

/** Warns of a key that a no-break space has made part of its value. */
export function oddSpaceWarnings({ file, text, documents }: SourceFile, severity: Severity = 'warning'): Problem[] {
  const cause = oddSpaceIn(text)
  if (!cause) return []
  const [word = ''] = /[\w$./:-]*.$/s.exec(text.slice(Math.max(0, cause.offset - 200), cause.offset + 1)) ?? []
  const isMisread = [...stringsIn(documents)].some((value) => value.startsWith(word))
  return isMisread ? [problemAt(file, text, cause.offset, cause.message, severity)] : []
}

export function formatOf(file: string): Format {
  return /\.(json|har)$/i.test(file) ? jsonFormat : yamlFormat
}

/** The data of a file: its one document, or a list of several. */
export function dataOf({ documents }: SourceFile): Value {
  return documents.length > 1 ? documents : (documents[0] ?? null)
}

// One parse serves all findings of a reload, and is then left to the garbage collector.
const locators = new WeakMap<SourceFile, WeakRef<(finding: Finding) => number>>()

/** Where the text is too large to parse once more, all findings point at its start. */
function locatorOf({ format, text }: SourceFile): (finding: Finding) => number {
  try {
    return format.locator(text)
  } catch {
    return () => 0
  }
}

/** The paths of the findings begin with a document's index. */
export function locate(source: SourceFile, findings: Finding[]): Problem[] {
  if (findings.length === 0) return []
  const { file, text } = source
  const offsetOf = locators.get(source)?.deref() ?? locatorOf(source)
  locators.set(source, new WeakRef(offsetOf))
  const problems = findings.map((finding) => {
    const offset = offsetOf(finding)
    return problemAt(file, text, offset, withColonHint(finding.message, text, offset), finding.severity)
  })
  for (const cause of findings.some(isError) ? oddSpaceWarnings(source, 'error') : []) {
    const symptom = problems.find(({ line, column }) => line === cause.line && column === cause.column)
    if (symptom) symptom.message = `${symptom.message.split(';', 1)[0]}: ${cause.message}`
    else problems.push(cause)
  }
  return problems.sort((a, b) => a.line - b.line || a.column - b.column)
}

/** The paths of the findings are relative to what `dataOf` gives. */
export function locateInData(source: SourceFile, findings: Finding[]): Problem[] {
  return locate(
    source,
    source.documents.length > 1 ? findings : findings.map((finding) => ({ ...finding, at: [0, ...finding.at] })),
  )
}
