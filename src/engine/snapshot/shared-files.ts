import type { Problem } from '../../api/index.js'
import type { HelperSet } from '../../language/template/helper.js'
import { Template } from '../../language/template/template.js'
import { TemplateLibrary } from '../../language/template/template-library.js'
import { checkRoom, countMatches } from '../../source/heap-room.js'
import { ProblemsError, problemAt } from '../../source/problem.js'
import { dataOf, oddSpaceWarnings, type SourceFile } from '../../source/source-file.js'
import { messageOf, TextError } from '../../system/errors.js'
import type { Value, ValueMap } from '../../value/value.js'
import type { FileSet } from './file-set.js'
import { fixturePath, fixtureTree } from './fixture-tree.js'
import { contentsById } from './id-claims.js'

// Fixtures and templates: the files that pairs draw on.

export interface LoadedFixtures {
  byPath: Map<string, Value>
  tree: ValueMap
  problems: Problem[]
}

export function loadFixtures(set: FileSet<SourceFile>): LoadedFixtures {
  const { contents, problems } = contentsById(set)
  const sources = new Map<string, SourceFile>()
  const clash = (path: string, source: SourceFile, other: SourceFile | undefined): void => {
    problems.push(
      problemAt(source.file, source.text, 0, `the path "${path}" is defined by both ${other?.file} and ${source.file}`),
    )
  }
  for (const [id, source] of contents) {
    const path = fixturePath(id)
    problems.push(...oddSpaceWarnings(source))
    if (sources.has(path)) clash(path, source, sources.get(path))
    else sources.set(path, source)
  }
  const byPath = new Map([...sources].map(([path, source]) => [path, dataOf(source)]))
  const { tree, clashes } = fixtureTree(byPath)
  for (const path of clashes) {
    clash(path, sources.get(path) as SourceFile, [...sources].find(([other]) => path.startsWith(`${other}.`))?.[1])
  }
  return { byPath, tree, problems }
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
