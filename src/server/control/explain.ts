import { matchInput } from '../../engine/choose.js'
import { explain } from '../../engine/inspect/explain.js'
import { JSON_TYPE } from '../../engine/respond/fixed-reply.js'
import { headerOf } from '../../engine/respond/headers.js'
import { viewOf } from '../../engine/snapshot/runtime-view.js'
import { MockRequest } from '../../request/mock-request.js'
import { acceptBody } from '../../request/read-body.js'
import { SANDBOX_HEADER, splitWholeUrl, targetOf } from '../../request/sandbox-target.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { asList } from '../../value/value.js'
import { otherRemedy } from '../exchange/own-replies.js'
import type { Handlers } from './handler.js'

export const explainHandlers = {
  async 'POST /explain'({
    input: asked,
    request: own,
    sandbox,
    store,
    project,
    settings,
    fallback,
    contract,
    services,
  }) {
    const headers = { ...asked.headers }
    if (asked.json !== undefined && headerOf(headers, 'content-type') === undefined) headers['content-type'] = JSON_TYPE
    const target = targetOf(
      Buffer.from(asked.url.replace(/#.*/s, '')).toString('latin1'),
      headerOf(headers, SANDBOX_HEADER),
    )
    if (headerOf(headers, 'host') === undefined)
      headers.host = splitWholeUrl(asked.url).authority ?? own.headers.host ?? 'localhost'
    const rawHeaders = Object.entries(headers).flatMap(([name, values]) =>
      asList(values).flatMap((value) => [name, String(value)]),
    )
    const method = (asked.method ?? 'GET').toUpperCase()
    const request = new MockRequest({
      ...own.raw,
      method,
      url: target.url,
      rawHeaders,
      isSecure: /^https:/i.test(asked.url),
      content: undefined,
      form: undefined,
    })
    await acceptBody(
      request,
      Buffer.from(asked.json === undefined ? (asked.body ?? '') : stringifyJson(asked.json)),
      services.maxBody,
    )
    const explanation = await store.transact(target.sandbox || sandbox, (data) =>
      explain(
        matchInput(request, viewOf(project.snapshot, data), data, settings, { isCertain: true }),
        fallback,
        contract,
      ),
    )
    return {
      ...explanation,
      remedy: explanation.matched ? undefined : otherRemedy(request, project.snapshot.problems),
    }
  },
} satisfies Partial<Handlers>
