// Each file in diagnostics/ is a small project, the commands to run on it, and exactly what they print.
// "--- name" begins a file of the project, and "$ words" a command. "$ GET /path" sends a request.
// UPDATE=1 writes what is printed into the files.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { mockctl, serveBinary } from '../support/binary.js'
import { makeProject } from '../support/project.js'

const FOLDER = new URL('diagnostics/', import.meta.url).pathname

for (const name of readdirSync(FOLDER)) {
  t.test(name, async (t) => {
    const written = readFileSync(join(FOLDER, name), 'utf8')
    const [project, ...commands] = written.split(/^\$ /m)
    const files = project
      .split(/^--- /m)
      .slice(1)
      .map((file) => file.split(/\n(.*)/s, 2))
    const cwd = makeProject(t, Object.fromEntries(files))
    let server
    let printed = project
    for (const command of commands.map((text) => text.split('\n', 1)[0])) {
      const words = command.match(/'[^']*'|\S+/g).map((word) => word.replace(/^'|'$/g, ''))
      if (words[1] !== 'check') server ??= await serveBinary(t, [], { cwd })
      let output
      if (words[0] === 'mockctl') {
        const { code, stdout, stderr } = await mockctl(words.slice(1), { cwd, env: { MOCKCTL_URL: server?.url } })
        output = `${stdout}${stderr}${code ? `(exit code ${code})\n` : ''}`
      } else {
        const [method, path, body, type = 'application/json'] = words
        output = (await server.send(path, { method, body, headers: body && { 'content-type': type } })).text
      }
      printed += `$ ${command}\n${output
        .replace(/\d\d:\d\d:\d\d/g, '12:00:00')
        .replace(/(body is invalid JSON: )[^)\n]*/, '$1…')
        .trimEnd()}\n\n`
    }
    if (process.env.UPDATE) writeFileSync(join(FOLDER, name), printed)
    t.equal(printed, written)
  })
}
