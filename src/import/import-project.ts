import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { undoKilledWrites, writeInCommand } from '../authoring/write-in-command.js'
import { type NewFile, writeNewFiles } from '../authoring/write-new-files.js'
import { openProject } from '../features/open-project.js'
import { isError } from '../source/problem.js'
import { displayName } from '../system/display-name.js'
import { UsageError } from '../system/errors.js'
import { holdingSignals } from '../system/holding-signals.js'
import { plural } from '../value/units.js'
import type { Cause, Omission } from './causes.js'
import { ImportOutput, type Progress } from './import-output.js'
import { readInput } from './read-input.js'
import type { StatefulReport } from './stateful/report.js'

export interface ImportOptions {
  /** The mock project to add to. */
  project: string
  /** Imports the rest if parts of the input are broken. */
  skipBroken?: boolean | undefined
  templating?: boolean | undefined
  /** Infers collections. `isAsked` where that comes from a flag, and not from the project's config file. */
  stateful?: { items: number | undefined; isAsked: boolean; taken: string[] } | undefined
  progress: Progress
}

export interface ImportReport {
  format: string
  pairs: number
  /** From the project's folder. */
  files: string[]
  omissions: Omission[]
  causes: Cause[]
  skipped: ImportOutput['broken']
  notes: string[]
  stateful?: StatefulReport | undefined
}

/** Converts a file or folder, and adds the result to a mock project. It writes everything or nothing. */
export async function importProject(path: string, options: ImportOptions): Promise<ImportReport> {
  const { project, progress, skipBroken } = options
  const output = new ImportOutput(project, progress, options.stateful?.taken)
  undoKilledWrites(project, (message) => output.notes.push(message))
  const format = await convert(path, options, output)
  const { broken, notes } = output
  if (broken.length > 0 && (!skipBroken || output.files.length === 0)) throw new Error(brokenMessage(path, output))
  // So that Ctrl-C leaves no scratch folder.
  const { files, pairs } = await holdingSignals(async (isStopped) => {
    const result = loadable(output, path)
    await isStopped()
    return result
  })
  if (files.length === 0 && output.files.length > 0) {
    const causes = output.causes.map(({ examples: [first] }) => `\n  ${first?.field}: ${first?.reason}`)
    throw new Error(`${path} has nothing that could be imported${causes.join('')}`)
  }
  progress(0, files.length, 'writing')
  await writeInCommand(project, files)
  const names = files.map(({ name }) => name)
  const { omissions, causes, stateful } = output
  return { format, pairs, files: names, omissions, causes, skipped: broken, notes, ...(stateful && { stateful }) }
}

/** Gives the format's name. The parsed input can be large, and is let go of here. */
async function convert(path: string, { templating, stateful }: ImportOptions, output: ImportOutput): Promise<string> {
  const { importer, data } = readInput(path)
  if (templating !== undefined && !importer.takesTemplating) {
    throw new UsageError(`--${templating ? '' : 'no-'}templating has no meaning for ${importer.format} files`)
  }
  if (stateful?.isAsked && !importer.takesStateful)
    throw new UsageError(`--stateful is for OpenAPI and Swagger, and has no meaning for ${importer.format} files`)
  await importer.convert({ path, data, templating, stateful }, output)
  return importer.format
}

function brokenMessage(path: string, { broken, files }: ImportOutput): string {
  const count = plural(new Set(broken.map(({ file }) => file)).size, 'broken file')
  const remedy = files.length > 0 ? '\nMend them, or import the rest with --skip-broken.' : ''
  return `nothing was written, because of ${count} in ${path}:${broken.map(({ error }) => `\n  ${error}`).join('')}${remedy}`
}

/** Loads the result in a scratch folder. What would not load is left out, and listed as such. */
function loadable(output: ImportOutput, source: string): { files: NewFile[]; pairs: number } {
  const scratch = mkdtempSync(join(tmpdir(), 'mockctl-import-'))
  try {
    output.progress(0, output.files.length, 'checking')
    const { pairSources } = output
    writeNewFiles(
      scratch,
      output.files.filter(({ name }) => !pairSources.has(name)),
    )
    const pairs = new Map([...pairSources.values()].map((source) => [source.id, source]))
    const { snapshot } = openProject({ dir: scratch, inline: { pairs } })
    const errors = new Map(snapshot.problems.filter(isError).map(({ file, message }) => [file, message]))
    const files = output.files.filter(({ name }) => {
      const error = errors.get(pairSources.has(name) ? name : displayName(join(scratch, name)))
      const cause = 'left out, because it would not load'
      if (error) output.omit(source, name, `${cause}: ${error}`, { cause })
      return !error
    })
    return { files, pairs: snapshot.pairs.size }
  } finally {
    rmSync(scratch, { recursive: true, force: true })
  }
}
