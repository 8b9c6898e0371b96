import type { Problem } from '../../api/index.js'
import type { HelperSet } from '../../language/template/helper.js'
import { Template } from '../../language/template/template.js'
import { TemplateLibrary } from '../../language/template/template-library.js'
import { csvFormat, isTable } from '../../source/csv-format.js'
import { TABLE_FILE } from '../../source/data-file-name.js'
import { checkRoom, countMatches } from '../../source/heap-room.js'
import { type Finding, ProblemsError, problemAt } from '../../source/problem.js'
import { dataOf, locateInData, oddSpaceWarnings, type SourceFile } from '../../source/source-file.js'
import { messageOf, TextError } from '../../system/errors.js'
import { REPEAT } from '../../value/repeat.js'
import type { Value, ValueMap } from '../../value/value.js'
import { applyExpansions, type Expansions, expandFixtures } from './expand-fixtures.js'
import type { FileSet, TrackedFile } from './file-set.js'
import { fixturePath, fixtureTree } from './fixture-tree.js'
import { contentsById } from './id-claims.js'

// Fixtures and templates: the files that pairs draw on.

export interface LoadedFixtures {
  byPath: Map<string, Value>
  tree: ValueMap
  /** Why a fixture is missing, by its path. */
  broken: Map<string, string>
  expansions: Expansions
  problems: Problem[]
}

export function loadFixtures(set: FileSet<SourceFile>, previous: LoadedFixtures | undefined): LoadedFixtures {
  const files = [...set.files.values()]
  const { contents, problems } = contentsById(
    set,
    files.filter((file) => !isTableFile(file)),
  )
  const sources = new Map<string, SourceFile>()
  const clash = (path: string, source: SourceFile, other: SourceFile | undefined): void => {
    problems.push(
      problemAt(source.file, source.text, 0, `the path "${path}" is defined by both ${other?.file} and ${source.file}`),
    )
  }
  for (const [id, source] of contents) {
    const path = fixturePath(id)
    if (!source.isDerived) problems.push(...oddSpaceWarnings(source))
    if (sources.has(path)) clash(path, source, sources.get(path))
    else sources.set(path, source)
  }
  // A table may be there for another purpose, so what is wrong with it is an error only in a pair that uses it.
  const broken = new Map<string, string>()
  const passOver = (file: string, path: string): void => {
    const message = `this file is not read, since another fixture has the path "${path}"; rename it to use it`
    problems.push(problemAt(file, '', 0, message, 'warning'))
  }
  for (const { id, file, content, problems: own } of files.filter(isTableFile)) {
    const path = fixturePath(id)
    if (sources.has(path)) {
      passOver(file, path)
      continue
    }
    if (content) sources.set(path, content)
    for (const problem of own) {
      problems.push({ ...problem, severity: 'warning' })
      if (!content) broken.set(path, causeOf(problem))
    }
  }
  const byPath = new Map([...sources].map(([path, source]) => [path, dataOf(source)]))
  const mayRepeat = [...sources].filter(
    ([, one]) => !one.isDerived && one.format !== csvFormat && one.text.includes(REPEAT),
  )
  const expansions = expandFixtures(
    byPath,
    mayRepeat.map(([path]) => path),
    broken,
    [previous?.expansions],
  )
  const located = (path: string, findings: Finding[]): Problem[] =>
    locateInData(sources.get(path) as SourceFile, findings)
  for (const [path, { findings }] of expansions) problems.push(...located(path, findings))
  applyExpansions(expansions, { byPath, broken }, previous?.byPath, (path, finding) =>
    located(path, [finding]).map(causeOf).join('; '),
  )
  const { tree, clashes } = fixtureTree(byPath)
  for (const path of clashes) {
    const source = sources.get(path) as SourceFile
    if (isTable(byPath.get(path)) && byPath.delete(path)) passOver(source.file, path)
    else clash(path, source, [...sources].find(([other]) => path.startsWith(`${other}.`))?.[1])
  }
  return { byPath, tree, broken, expansions, problems }
}

function isTableFile({ file, content }: TrackedFile<SourceFile>): boolean {
  return content ? content.format === csvFormat : TABLE_FILE.test(file)
}

function causeOf({ file, line, column, message }: Problem): string {
  return `${file}:${line}:${column}: ${message}`
}

const BYTES_FOR_EACH_TAG = 4000

export interface TemplateFile {
  file: string
  template: Template
}

/** Throws ProblemsError. */
export function parseTemplateFile(file: string, text: string, helpers: HelperSet): TemplateFile {
  let errors: TextError[]
  try {
    checkRoom(text, 'Handlebars', () => countMatches(text, /\{\{|\(/g) * BYTES_FOR_EACH_TAG + text.length * 8)
    const template = new Template(text, helpers, file)
    errors = template.inspection.errors
    if (errors.length === 0) return { file, template }
  } catch (error) {
    errors = [error instanceof TextError ? error : new TextError(`cannot parse the file: ${messageOf(error)}`, 0)]
  }
  throw new ProblemsError(errors.map(({ offset, message }) => problemAt(file, text, offset, message)))
}

export function loadTemplates(set: FileSet<TemplateFile>): { library: TemplateLibrary; problems: Problem[] } {
  const { contents, problems } = contentsById(set)
  const library = new TemplateLibrary(new Map([...contents].map(([id, { template }]) => [id, template])))
  for (const { file, template } of contents.values()) {
    for (const { name, offset } of template.inspection.partials) {
      try {
        library.find(name)
      } catch (error) {
        problems.push(problemAt(file, template.source, offset, messageOf(error)))
      }
    }
  }
  return { library, problems }
}
