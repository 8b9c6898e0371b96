import { jsonReply } from '../../../engine/respond/fixed-reply.js'
import type { Exchange, Reply, RequestContext } from '../../../engine/respond/responder.js'
import type { Awaitable } from '../../../system/awaitable.js'
import { HttpError, messageOf } from '../../../system/errors.js'
import { setKey, type ValueMap } from '../../../value/value.js'
import { attacherAt } from '../../uploads/attacher.js'
import { InvalidFile } from '../../uploads/validate-file.js'
import type { Mount } from '../compile-mount.js'
import { AttachingCall, type Saved, TrialCall } from './attaching-call.js'
import { type Attachment, attachedTo, isSameFile } from './attachment.js'
import { promoteLater } from './background.js'
import { FieldChange, removeFiles } from './field-change.js'
import { offersFor, readSubmission } from './offers.js'

type Errors = Record<string, string[]>

interface Outcome {
  reply: Reply
  saved?: Saved
}

/** Files cannot move within the store's step. So they are stored before it, and those that it replaces go after it. */
export async function serveAttachments(exchange: Exchange, mount: Mount): Promise<Reply> {
  const changes: FieldChange[] = []
  const answer = (): Awaitable<Outcome> => run(exchange, (context) => new AttachingCall(mount, context, changes))
  const attachAndAnswer = async (): Promise<Outcome> => {
    // A request that fails for another reason, such as a wrong id, touches no file.
    const trial = await run(exchange, (context) => new TrialCall(mount, context))
    if (!trial.saved) return trial
    const errors = await prepare(changes, trial.saved.before, mount, exchange)
    if (Object.keys(errors).length === 0) return answer()
    return { reply: mount.withHeaders(jsonReply(422, { errors }), exchange.context) }
  }
  const abandon = () => Promise.all(changes.map((change) => change.abandon()))
  if (!['POST', 'PUT', 'PATCH'].includes(exchange.context.request.method))
    return settle(await answer(), [], mount, exchange)
  const outcome = await attachAndAnswer().catch(async (error) => {
    await abandon()
    throw error
  })
  if (!outcome.saved) await abandon()
  return settle(outcome, changes, mount, exchange)
}

function run(exchange: Exchange, callFor: (context: RequestContext) => AttachingCall): Awaitable<Outcome> {
  return exchange.transact((data) => {
    const context = { ...exchange.context, data, state: data.state }
    const call = callFor(context)
    const answer = call.answer()
    const reply = { ...answer, notes: { ...answer.notes, ...context.notes } }
    return { reply, saved: reply.status < 400 ? call.saved : undefined }
  })
}

async function settle(
  { reply, saved }: Outcome,
  changes: FieldChange[],
  mount: Mount,
  exchange: Exchange,
): Promise<Reply> {
  if (!saved) return reply
  for (const change of changes) await change.commit()
  for (const attachment of mount.attachments) await removeReplaced(saved, attachment, exchange)
  for (const change of changes) if (change.pending.length > 0) void promoteLater(change, saved, exchange)
  return reply
}

/** Adds to `changes` as it goes, so that a failure can be cleaned up. Nothing is promoted unless all is valid. */
async function prepare(
  changes: FieldChange[],
  item: ValueMap | undefined,
  { attachments, envelopes, items }: Mount,
  exchange: Exchange,
): Promise<Errors> {
  const submission = await readSubmission(exchange.context.request, (body) =>
    envelopes.unwrap(body, items(exchange.context)),
  )
  const errors: Errors = {}
  const noting = ({ name }: Attachment, work: () => Promise<void>): Promise<void> =>
    work().catch((error) => {
      if (!(error instanceof HttpError) || error.status >= 500) throw error
      const messages = error instanceof InvalidFile ? error.errors : [error.message]
      setKey(errors, name, [...new Set([...(Object.hasOwn(errors, name) ? (errors[name] ?? []) : []), ...messages])])
    })
  for (const attachment of attachments) {
    await noting(attachment, async () => {
      const offers = offersFor(attachment, submission)
      if (!offers) return
      const change = new FieldChange(attachment, await attacherAt(exchange, attachment.uploads), exchange)
      changes.push(change)
      for (const offer of offers) await noting(attachment, () => change.add(offer, attachedTo(item, attachment)))
    })
  }
  for (const change of changes)
    if (change.attachment.background === undefined && Object.keys(errors).length === 0)
      await noting(change.attachment, () => change.promote())
  return errors
}

async function removeReplaced({ before, after }: Saved, attachment: Attachment, exchange: Exchange): Promise<void> {
  const remaining = attachedTo(after, attachment)
  const gone = attachedTo(before, attachment)
    .map(({ file }) => file)
    .filter((old) => !remaining.some(({ file }) => isSameFile(file, old)))
  if (gone.length === 0) return
  try {
    await removeFiles(gone, await attacherAt(exchange, attachment.uploads), exchange)
  } catch (error) {
    exchange.note({ warning: `the old ${attachment.name} was not removed: ${messageOf(error)}` })
  }
}
