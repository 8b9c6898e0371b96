import type * as z from 'zod'
import { validate } from '../../language/pair/validate.js'
import { type Finding, ProblemsError } from '../../source/problem.js'
import { dataOf, locate, type SourceFile } from '../../source/source-file.js'
import { child, withPlainNumbers } from '../../value/value.js'

const MOST_PROBLEMS = 10

/** A kind of file that mockctl writes, and that names its format and version. */
interface FileFormat {
  name: string
  version: number
  schema: z.ZodType
  /** What to say of another kind of file. */
  stranger: string
}

/** Throws ProblemsError if there are any findings. */
export function refuse(source: SourceFile, findings: Finding[]): void {
  const first = findings.slice(0, MOST_PROBLEMS).map((finding) => ({ ...finding, at: [0, ...finding.at] }))
  if (first.length > 0) throw new ProblemsError(locate(source, first))
}

/** Throws ProblemsError. */
export function checkFormat(source: SourceFile, format: FileFormat): void {
  const document = dataOf(source)
  const version = withPlainNumbers(child(document, 'version'))
  if (child(document, 'format') !== format.name) refuse(source, [{ at: [], message: format.stranger }])
  if (typeof version === 'number' && version > format.version) {
    const message = `the file has format version ${version}, and this mockctl reads version ${format.version}; update mockctl`
    refuse(source, [{ at: ['version'], message }])
  }
  refuse(source, validate(format.schema, document))
}
