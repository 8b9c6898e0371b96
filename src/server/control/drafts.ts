import * as z from 'zod'
import { isError, type Problem, ProblemsError } from '../../source/problem.js'
import { HttpError } from '../../system/errors.js'
import { section } from '../../value/schema.js'
import { formatSize } from '../../value/units.js'
import type { EditedText } from '../editing/check-draft.js'
import { checkDraft } from '../editing/check-draft.js'
import { findSource } from '../editing/find-source.js'
import { withCredentialsBack } from '../editing/hidden-credentials.js'
import { LARGEST_EDITED, PairFile } from '../editing/pair-file.js'
import { discardDraft, sourceOf, triedDrafts, tryDraft } from '../editing/tried-drafts.js'
import { refuseAny } from './input.js'
import { json, ok } from './replies.js'
import { type ControlCall, route } from './route.js'

export interface DraftCheck {
  /** Whether it may be saved. */
  ok: boolean
  ids: string[]
  problems: Problem[]
  /** Why it may be saved but not tried. */
  obstacles: Problem[]
}

export interface DraftSummary {
  source: string
  ids: string[]
}

const input = section({
  file: z.string().min(1).describe("A pair file, from the project's folder. It may be a new one"),
  pair: z.string().min(1).describe('In the place of file, the id of a pair that has none'),
  text: z.string().describe('The whole text'),
  version: z.string().nullable().describe('Of the file that the text began as; none for a new file'),
})

function draftOf({
  project,
  input: asked,
}: ControlCall<z.output<typeof input>>): EditedText & { version: string | null } {
  const { pair, text, version = null } = asked
  refuseAny({
    'give either "file" or "pair"': (asked.file === undefined) === (pair === undefined),
    'give "text"': text === undefined,
    [`the text is over ${formatSize(LARGEST_EDITED)}`]: (text?.length ?? 0) > LARGEST_EDITED,
    'the text has a NUL character': !!text?.includes('\0'),
  })
  const file = asked.file === undefined ? undefined : PairFile.named(project, asked.file)
  return { file, id: file?.id ?? pair ?? '', text: (text ?? '').replace(/\r\n?/g, '\n'), version }
}

function refuseErrors(problems: Problem[]): void {
  if (problems.some(isError)) throw new ProblemsError(problems.filter(isError))
}

export const draftRoutes = [
  route({
    method: 'get',
    path: '/sources/*id',
    summary: 'The text of the file that has this pair, or of the pair file with this name',
    returns: 'Source',
    handle: (call) => call.transact((data, view) => json(findSource(call.params.id ?? '', call.project, data, view))),
  }),
  route({
    method: 'post',
    path: '/drafts/check',
    summary: 'What the loader would say of a new text for a pair file. It changes nothing',
    input,
    body: 'fields',
    returns: 'DraftCheck',
    async handle(call) {
      const { snapshot } = call.project
      const draft = draftOf(call)
      // A file must load without the fixtures that only this sandbox has.
      const { parts } = draft.file ? snapshot : await call.transact((_, view) => view)
      const { entries, problems, obstacles } = checkDraft(draft, snapshot, parts)
      const check: DraftCheck = { ok: !problems.some(isError), ids: entries.map(({ id }) => id), problems, obstacles }
      return json(check)
    },
  }),
  route({
    method: 'post',
    path: '/drafts/try',
    summary: "Has this sandbox answer from a new text, in the place of the file's",
    input,
    body: 'fields',
    returns: 'Stored',
    handle(call) {
      const draft = draftOf(call)
      const { snapshot } = call.project
      return call.transact((data, view) => {
        const checked = checkDraft(draft, snapshot, view.parts)
        refuseErrors([...checked.problems, ...checked.obstacles])
        const ids = tryDraft(data, draft, checked, snapshot)
        return ok({ ids, warnings: checked.problems.map(({ message }) => message) })
      })
    },
  }),
  route({
    method: 'post',
    path: '/drafts/save',
    summary: 'Writes a new text to its pair file, unless that has changed since `version`',
    input,
    body: 'fields',
    returns: 'DraftSaved',
    async handle(call) {
      const { project } = call
      const draft = draftOf(call)
      const { file, text, version } = draft
      if (!file) throw new HttpError(400, 'give "file"; a pair without one cannot be saved')
      file.refuseUnlessAt(version)
      const { entries, problems } = checkDraft(draft, project.snapshot, project.snapshot.parts)
      refuseErrors(problems)
      file.save(withCredentialsBack(text, file.text ?? '', file.name), version)
      const saved = PairFile.named(project, file.name)
      await call.transact((data) => {
        discardDraft(data, sourceOf(draft))
        // A runtime pair that has become a file must not go on lying over it.
        if (version === null) for (const { id } of entries) data.pairs.delete(id)
      })
      return ok({ file: saved.name, version: saved.version, ids: entries.map(({ id }) => id) })
    },
  }),
  route({
    method: 'get',
    path: '/drafts',
    summary: 'The drafts that this sandbox is trying',
    returns: 'Drafts',
    handle: (call) =>
      call.transact((data) =>
        json(triedDrafts(data).map(({ source, pairs }): DraftSummary => ({ source, ids: pairs.map(({ id }) => id) }))),
      ),
  }),
  route({
    method: 'delete',
    path: '/drafts',
    summary: 'Stops trying drafts',
    input: section({ source: z.string().describe('Only the draft of this file or pair') }),
    returns: 'Ok',
    handle: ({ transact, input: { source } }) =>
      transact((data) => {
        for (const tried of triedDrafts(data))
          if ((source ?? tried.source) === tried.source) discardDraft(data, tried.source)
        return ok()
      }),
  }),
]
