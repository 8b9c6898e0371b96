import type { Problem } from '../api/index.js'
import { clip, printable } from '../value/printable.js'
import { maskStorageUrls } from '../value/storage-url.js'
import type { Path } from '../value/value.js'

export type Severity = Problem['severity']

/** Something wrong in a definition, located by its path. */
export interface Finding {
  at: Path
  message: string
  severity?: Severity
  /** Points at the key rather than at its value. */
  onKey?: boolean
  /** The character within a string value. */
  offset?: number
}

const LONGEST_SOURCE = 400

export function problemAt(file: string, text: string, offset: number, message: string, severity?: Severity): Problem {
  const lineStart = offset > 0 ? text.lastIndexOf('\n', offset - 1) + 1 : 0
  const lineEnd = text.indexOf('\n', lineStart)
  let line = 1
  for (let at = text.indexOf('\n'); at !== -1 && at < lineStart; at = text.indexOf('\n', at + 1)) line++
  const source = clip(maskStorageUrls(text.slice(lineStart, lineEnd === -1 ? undefined : lineEnd)), LONGEST_SOURCE)
  return { file, line, column: offset - lineStart + 1, message, severity: severity ?? 'error', source }
}

export function isError({ severity }: { severity?: Severity }): boolean {
  return severity !== 'warning'
}

export function formatProblem({ file, line, column, message, severity, source }: Problem): string {
  const heading = printable(`${file}:${line}:${column}: ${severity}: ${message}`)
  if (source.trim() === '') return heading
  const visible = (text: string): string => printable(text.replaceAll('\t', ' '))
  const indent = ' '.repeat(visible(source.slice(0, column - 1)).length)
  const caret = column <= LONGEST_SOURCE ? `\n  ${' '.repeat(String(line).length)} | ${indent}^` : ''
  return `${heading}\n  ${line} | ${visible(source)}${caret}`
}

/** Files or definitions that cannot be used, with every reason. */
export class ProblemsError extends Error {
  constructor(readonly problems: Problem[]) {
    super(problems.map(formatProblem).join('\n'))
  }
}
