import * as z from 'zod'
import { ProjectAccess } from '../../engine/respond/project-access.js'
import type { RequestContext } from '../../engine/respond/responder.js'
import { Refused } from '../../engine/respond/response-kind.js'
import { ResponseTools } from '../../engine/respond/response-tools.js'
import { validate } from '../../language/pair/validate.js'
import type { Finding } from '../../source/problem.js'
import { messageOf } from '../../system/errors.js'
import { didYouMean } from '../../value/nearest.js'
import { quoted } from '../../value/printable.js'
import { strict } from '../../value/schema.js'
import type { Value } from '../../value/value.js'
import { actionOf, applyWrite } from '../resource/collections/apply-write.js'
import { COLLECTIONS, descriptionsOf } from '../resource/collections/description.js'
import { Items } from '../resource/collections/items.js'
import { type WriteDefinition, writeSchema } from '../resource/collections/schema.js'
import { itemsAt, sourcesIn } from '../resource/live-data.js'
import { compileWhere } from '../resource/where.js'
import { type WebhookDefinition, webhooksSchema } from '../webhooks/schema.js'
import { compileWebhooks, type PlannedWebhook } from '../webhooks/webhooks.js'

// The `writes` and `webhooks` of a script's result. They are read as a pair's are, but no text is a template.

const { add, update, remove, item, id, where, set } = writeSchema.shape
const writesSchema = z.array(strict({ add, update, remove, item, id, where, set }))
const { condition: _, ...webhookKeys } = webhooksSchema.element.shape
const unconditionalWebhooksSchema = z.array(strict(webhookKeys))

/** Throws `Refused` where a collection objects. */
export function applyWrites(given: Value, context: RequestContext): void {
  check('writes', writesSchema, given)
  const tools = plainTools(context)
  for (const [index, write] of (given as WriteDefinition[]).entries()) {
    try {
      const action = actionOf(write)
      const items = itemsNamed(write[action] ?? '', context)
      const scope = write.where && compileWhere(write.where, [], tools)(items, context)
      applyWrite(items, { action, item: write.item, id: write.id, scope, set: () => write.set })
    } catch (error) {
      throw error instanceof Refused ? error : mistake({ at: ['writes', index], message: messageOf(error) })
    }
  }
}

export function webhooksOf(given: Value, context: RequestContext): PlannedWebhook[] {
  check('webhooks', unconditionalWebhooksSchema, given)
  return compileWebhooks(given as WebhookDefinition[], ['webhooks'], plainTools(context), [])?.(context) ?? []
}

function itemsNamed(name: string, context: RequestContext): Items {
  const items = descriptionsOf(context.view.parts)?.has(name) ? Items.named(name, context) : itemsAt(name, context)
  if (items) return items
  const known = sourcesIn(context.view).map(({ address }) => address.join('.'))
  const remedy = didYouMean(name, known) || `; describe it under "${COLLECTIONS}" in mockctl.yaml`
  throw new Error(`there is no collection ${quoted(name)}${remedy}`)
}

function check(key: string, schema: z.ZodType, given: Value): void {
  const [finding] = validate(z.object({ [key]: schema }), { [key]: given }, { allowExtensions: false })
  if (finding) throw mistake(finding)
}

function mistake({ at: [key, index], message }: Finding): Error {
  return new Error(index === undefined ? message : `${key}[${index}]: ${message}`)
}

function plainTools({ view }: RequestContext): ResponseTools {
  return new ResponseTools({
    project: new ProjectAccess(view.parts, false),
    templateSources: new Set(),
    segments: [],
    paramNames: undefined,
    hasScope: false,
    names: () => [],
    report(finding) {
      if (finding.severity !== 'warning') throw mistake(finding)
    },
    mention() {},
    onFeaturePath() {},
  })
}
