import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { DEFAULT_URL } from '../../api/address.js'
import { projectFolderIn } from '../../server/options/config-name.js'
import { command, JSON_FLAG } from '../command.js'
import { DIR_POSITIONAL } from '../option-flags.js'
import { print, printableLines, printJson, warn } from '../output.js'

export const initCommand = command({
  command: 'init [dir]',
  describe: 'Write a small working project',
  builder: (yargs) => yargs.positional('dir', DIR_POSITIONAL).options(JSON_FLAG),
  async handler({ dir = '.', json }) {
    const [{ starterProject }, { undoKilledWrites, writeInCommand }] = await Promise.all([
      import('../starter-project.js'),
      import('../../authoring/write-in-command.js'),
    ])
    undoKilledWrites(dir, warn)
    // people.yml beside a new people.yaml would be two files with one id.
    const isThere = (name: string): boolean =>
      ['.yaml', '.yml', '.json'].some((end) => existsSync(join(dir, name.replace(/\.yaml$/, end))))
    const files = starterProject()
    const kept = files.filter(({ name }) => isThere(name)).map(({ name }) => name)
    const fresh = files.filter(({ name }) => !kept.includes(name))
    await writeInCommand(dir, fresh)
    const written = fresh.map(({ name }) => name)
    if (json) return printJson({ ok: true, written, kept })
    const lines = [
      ...written.map((name) => `wrote ${join(dir, name)}`),
      ...kept.map((name) => `kept  ${join(dir, name)}, which was there`),
    ]
    const folder = /^[\w./-]+$/.test(dir) ? dir : `'${dir.replaceAll("'", "'\\''")}'`
    print(
      printableLines(
        `${lines.join('\n')}\n\nNext:\n  mockctl${resolve(dir) === resolve(projectFolderIn('.')) ? '' : ` serve ${folder}`}\n  curl ${DEFAULT_URL}/users/1`,
      ),
    )
  },
})
