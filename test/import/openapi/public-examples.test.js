import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { makeProject, ROOT } from '../../support/project.js'
import { fromSource } from '../../support/source.js'

const { deadPairs, openProject, checkPairs, loadDescription, importProject } = await fromSource(
  'engine/inspect/dead-pairs',
  'features/open-project',
  'openapi/check-pairs',
  'openapi/load-description',
  'import/import-project',
)

const EXAMPLES = join(ROOT, 'node_modules/@readme/oas-examples')
const DOCUMENTS = readdirSync(EXAMPLES, { recursive: true }).filter((name) => /^\d\.\d.*\.(json|yaml)$/.test(name))

/** All that `check --openapi` has to say, where it cannot be silent. */
const UNAVOIDABLE = [
  // The schema requires a parent of every parent, so no body can meet it.
  [
    /circular-request-bodies/,
    ['parent', 'parent.children.0', 'children.0.parent'].map(
      (node) => `json.${node}.parent.parent is required, in the 200 response of POST /direct`,
    ),
  ],
  [/http-status-codes/, [100, 101, 102, 103].map((status) => `no pair answers GET /status/${status}`)],
]

t.ok(DOCUMENTS.length > 100, 'the documents are there')

for (const name of DOCUMENTS) {
  t.test(name, async (t) => {
    const [path, dir] = [join(EXAMPLES, name), makeProject(t)]
    const { omissions, pairs, files } = await importProject(path, { project: dir, progress: () => {} })
    const { snapshot } = openProject({ dir })
    t.strictSame([...snapshot.problems, ...(await deadPairs(snapshot))], [], 'it passes check')
    t.notMatch(omissions.map(({ reason }) => reason).join(), /would not load/)
    const leftOut = omissions.filter(({ reason }) => /takes the same requests|status from 200/.test(reason))
    t.strictSame([pairs, files.length], Array(2).fill(loadDescription(path).operations.length - leftOut.length))
    t.strictSame(
      checkPairs(snapshot, path).map(({ message }) => message),
      UNAVOIDABLE.find(([names]) => names.test(name))?.[1] ?? [],
      'it keeps to its own description',
    )
  })
}
