import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { Generated, GeneratedFile, GeneratedPair, SkippedRequest } from '../../api/index.js'
import { UsageError } from '../../system/errors.js'
import { printable } from '../../value/printable.js'
import { command, switchFlag, textFlag } from '../command.js'
import { paint, print, printableLines, printJson, printTable, warn } from '../output.js'
import { ask, REMOTE_FLAGS, type RemoteFlags } from '../remote.js'

export const generateCommand = command({
  command: 'generate [path]',
  describe: "Write pair files for the bucket's requests",
  builder: (yargs) =>
    yargs.positional('path', { type: 'string', describe: 'Only this path, such as /orders or "/orders/*"' }).options({
      'dry-run': switchFlag('Print the files, and write nothing'),
      out: textFlag("Write here, in the place of the server's pair folder"),
      pick: switchFlag('Ask which pairs to write'),
      stateful: switchFlag('Make calls on a collection one resource that remembers'),
      exact: switchFlag('Ask for every value that the requests share, and leave the answer empty'),
      all: switchFlag("Skip nothing, not even a browser's own requests"),
      ...REMOTE_FLAGS,
    }),
  async handler({ path, dryRun, out, pick, exact, all, stateful, ...flags }) {
    if (pick && !process.stdin.isTTY) throw new UsageError('--pick needs a terminal; name a path in its place')
    const generate = (query: { write: boolean; ids?: string }): Promise<Generated> =>
      ask(flags, 'POST /bucket/generate', { path, exact, all, stateful, ...query })
    const write = !dryRun && out === undefined
    // The first release's server sends no `skipped`, and no warnings.
    let { pairs, skipped = [], collections } = await generate({ write: write && !pick })
    const isEmpty = pairs.length + skipped.length === 0
    if (pick && pairs.length > 0) {
      pairs = await (await import('./generate-pick.js')).pickPairs(pairs)
      if (write && pairs.length > 0) ({ pairs } = await generate({ write, ids: pairs.map(({ id }) => id).join() }))
    }
    if (out !== undefined) pairs = await placeLocally(pairs, out, !dryRun, flags)
    if (flags.json) return printJson({ ok: true, written: !dryRun, pairs, skipped, collections })
    if (isEmpty) return print(`the bucket has no unhandled request${path ? ` for ${printable(path)}` : ''}`)
    if (dryRun) printDrafts(pairs)
    else printWritten(pairs)
    printSkipped(skipped, dryRun ? '# ' : '')
    if (collections) print(printable(`${dryRun ? '# ' : ''}${statefulHint(collections, dryRun)}`))
    for (const { file, warnings = [] } of pairs) for (const warning of warnings) warn(`${file}: ${warning}`)
  },
})

function statefulHint(paths: string[], isDryRun: boolean | undefined): string {
  const remedy = isDryRun ? '--stateful' : 'Delete them and repeat the calls, and "mockctl generate --stateful"'
  return `The pairs for ${paths.join(', ')} remember nothing. ${remedy} writes collections that do.`
}

/** Each once, since several pairs may need one. */
function filesBeside(pairs: GeneratedPair[]): GeneratedFile[] {
  return [...new Map(pairs.flatMap(({ files = [] }) => files.map((one) => [one.file, one]))).values()]
}

function printDrafts(pairs: GeneratedPair[]): void {
  const own = pairs.map(({ file, yaml, appends }) => ({ file: appends ? `${file}, at its end` : file, yaml }))
  const files = [...own, ...filesBeside(pairs)].map(
    ({ file, yaml }) => `${paint('bold', `# ${printableLines(file)}`)}\n${printableLines(yaml)}`,
  )
  if (files.length > 0) print(files.join('\n'))
}

function printWritten(pairs: GeneratedPair[]): void {
  const rows = pairs.map(({ file, method, host = '', path, requests, appends }) => [
    file,
    appends ? `more items for ${host}${path}` : `${method} ${host}${path}`,
    String(requests),
  ])
  printTable(
    ['WROTE', 'PAIR', 'REQUESTS'],
    [...rows, ...filesBeside(pairs).map(({ file }) => [file])],
    'nothing was written',
  )
}

function printSkipped(skipped: SkippedRequest[], prefix: string): void {
  for (const { method, path, reason } of skipped) print(printable(`${prefix}skipped ${method} ${path}: ${reason}`))
  if (skipped.length > 0) print(`${prefix}--all writes a pair for these too`)
}

/** A folder that is a mock project gets the files in its pair folder. */
async function placeLocally(
  drafts: GeneratedPair[],
  out: string,
  write: boolean,
  flags: RemoteFlags,
): Promise<GeneratedPair[]> {
  const [{ FileNames }, { undoKilledWrites, writeInCommand }, { writeDrafts }] = await Promise.all([
    import('../../authoring/file-names.js'),
    import('../../authoring/write-in-command.js'),
    import('../../authoring/write-drafts.js'),
  ])
  const isProject = existsSync(join(out, 'fixtures')) || drafts.some(({ files, appends }) => files ?? appends)
  const folder = isProject ? join(out, 'fixtures', 'pairs') : out
  if (write) undoKilledWrites(folder, warn)
  const names = new FileNames(folder)
  const placed = drafts.map((draft) => (draft.appends ? draft : { ...draft, id: names.claim(draft.id) }))
  const pairs = placed.map(({ files, ...draft }) => ({
    ...draft,
    file: draft.appends ? join(out, draft.file) : join(folder, `${draft.id}.yaml`),
    ...(files && { files: files.map(({ file, yaml }) => ({ file: join(out, file), yaml })) }),
  }))
  if (!write) return pairs
  await writeDrafts(out, placed, (own) =>
    writeInCommand(
      folder,
      own.map(({ id, yaml }) => ({ name: `${id}.yaml`, content: yaml })),
    ),
  )
  // The folder may be the one that the server reads, as with a container's mount.
  await ask(flags, 'POST /reload')
  await ask(flags, 'DELETE /bucket', { handled: true })
  return pairs
}
